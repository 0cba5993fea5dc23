// A minimum spanning forest of fewer than 65,536 edges. The data is the edges, and after them their
// weights, of 16 bits. The answer is how many edges the forest has, then their places in the list.
#include "edges.h"

static Vertex parent[SIZE + 1] ALIGNED;
// A key is an edge's weight above its place.
static uint32_t keys[MOST_EDGES + 16] ALIGNED, sorted[MOST_EDGES + 16] ALIGNED;
static Edge live[MOST_EDGES + 16] ALIGNED;

INLINE void make_keys(const Edge *data, int edges) {
    const uint16_t *weights = (const uint16_t *)(data + edges);
    for (int e = 0; e < edges; e++) keys[e] = (uint32_t)weights[e] << 16 | e;
}

// Kruskal's algorithm on some keys, which a radix sort puts in order. Returns the end of `chosen`.
static uint16_t *join_in_order(const Edge *data, uint32_t *some, int count, uint16_t *chosen) {
    uint16_t low[256] = {0}, high[256] = {0};
    for (int k = 0; k < count; k++) low[some[k] >> 16 & 255]++, high[some[k] >> 24]++;
    for (int digit = 0, lows = 0, highs = 0; digit < 256; digit++) {
        const int a = low[digit], b = high[digit];
        low[digit] = lows, high[digit] = highs, lows += a, highs += b;
    }
    for (int k = 0; k < count; k++) sorted[low[some[k] >> 16 & 255]++] = some[k];
    for (int k = 0; k < count; k++) some[high[sorted[k] >> 24]++] = sorted[k];
    for (int k = 0; k < count; k++) sorted[k] = data[some[k] & 0xFFFF];
    for (int k = 0; k < count; k++) {
        *chosen = some[k];
        chosen += unite_by_roots(parent, sorted[k] & 0xFFFF, sorted[k] >> 16);
    }
    return chosen;
}

// Move the keys below `limit` to `light`, and return their number. The others close up.
INLINE int split(int count, uint32_t limit, uint32_t *light) {
    int lights = 0, k = 0;
#ifdef AVX512
    for (; k + 16 <= count; k += 16) {
        const __m512i some = _mm512_load_si512(keys + k);
        const __mmask16 below = _mm512_cmplt_epu32_mask(some, _mm512_set1_epi32(limit));
        _mm512_storeu_si512(light + lights, _mm512_maskz_compress_epi32(below, some));
        _mm512_storeu_si512(keys + k - lights, _mm512_maskz_compress_epi32(~below, some));
        lights += __builtin_popcount(below);
    }
#endif
    for (; k < count; k++) {
        const uint32_t key = light[lights] = keys[k - lights] = keys[k];
        lights += key < limit;
    }
    return lights;
}

// Sort and join only the lightest edges. Then drop those that they have made needless, and go on.
EACH(filter_kruskal, Edge, uint16_t) {
    uint16_t *chosen = answer + 1;
    make_sets(parent, vertices);
    make_keys(data, edges);
    for (int count = edges, share = 2 * vertices / 3 + 1; count > 0;) {
        if (count <= share + share / 2) {
            chosen = join_in_order(data, keys, count, chosen);
            break;
        }
        // Right for evenly spread weights. For others the share grows until it is all.
        uint32_t least = ~0u, most = 0;
        for (int k = 0; k < count; k++) least = LEAST(least, keys[k]), most = MOST(most, keys[k]);
        const int lights = split(count, least + 1 + (uint64_t)(most - least) * share / count, live);
        chosen = join_in_order(data, live, lights, chosen);
        count -= lights, share += share / 2 + 1;
        flatten(parent, vertices);
        for (int k = 0; k < count; k++) live[k] = data[keys[k] & 0xFFFF];
        relabel(parent, live, count, live);
        count = drop_loops(live, count, keys);
    }
    answer[0] = chosen - answer - 1;
}

// Boruvka's algorithm, with no branch that depends on the data. In a round each vertex hooks along
// its lightest edge, and the trees become the vertices of a smaller graph.
EACH(boruvka, Edge, uint16_t) {
    // A vertex's best is the key of its lightest edge, by that edge's place in this round.
    static uint32_t best[SIZE] ALIGNED;
    static Vertex waiting[SIZE + 16] ALIGNED, leaders[SIZE + 32] ALIGNED;
    static Vertex number[SIZE] ALIGNED;
    static uint8_t is_root[SIZE] ALIGNED;
    const Edge *list = data;
    uint16_t *chosen = answer + 1;
    make_keys(data, edges);
    while (edges) {
        memset(best, 0xFF, vertices * sizeof *best);
        _Pragma("GCC unroll 4") for (int e = 0; e < edges; e++) {
            const uint32_t key = (keys[e] & 0xFFFF0000) | e, u = list[e] & 0xFFFF, v = list[e] >> 16;
            const uint32_t at_u = best[u], at_v = best[v];
            best[u] = LEAST(at_u, key), best[v] = LEAST(at_v, key);
        }
        int linked = 0, first = 0;
#ifdef AVX512
        for (; first + 16 <= vertices; first += 16) {
            const __mmask16 has_edge =
                _mm512_cmpneq_epi32_mask(_mm512_load_si512(best + first), _mm512_set1_epi32(-1));
            const __m256i own = _mm512_castsi512_si256(count_16() | _mm512_set1_epi16(first));
            _mm256_storeu_si256((__m256i *)(waiting + linked),
                                _mm256_maskz_compress_epi16(has_edge, own));
            linked += __builtin_popcount(has_edge);
        }
#endif
        for (; first < vertices; first++) waiting[linked] = first, linked += best[first] != ~0u;

        _Pragma("GCC unroll 4") for (int k = 0; k < linked; k++) {
            const uint32_t v = waiting[k], e = best[v] & 0xFFFF, edge = list[e];
            parent[v] = edge ^ edge >> 16 ^ v, chosen[k] = keys[e];
        }
        // Of two vertices that choose each other, the lower is a root, and gets a new number.
        int roots = 0, hooked = 0;
        _Pragma("GCC unroll 4") for (int k = 0; k < linked; k++) {
            const uint32_t v = waiting[k], other = parent[v];
            is_root[k] = (parent[other] == v) & (v < other);
        }
        int k = 0;
#ifdef AVX512
        for (; k + 32 <= linked; k += 32) {
            const __m256i flags = _mm256_load_si256((const __m256i *)(is_root + k));
            const __mmask32 root = _mm256_test_epi8_mask(flags, flags);
            const __m512i some = _mm512_load_si512(waiting + k);
            const __m512i its_edges = _mm512_loadu_si512(chosen + k);
            _mm512_storeu_si512(leaders + roots, _mm512_maskz_compress_epi16(root, some));
            _mm512_storeu_si512(waiting + hooked, _mm512_maskz_compress_epi16(~root, some));
            _mm512_storeu_si512(chosen + hooked, _mm512_maskz_compress_epi16(~root, its_edges));
            roots += __builtin_popcount(root), hooked += __builtin_popcount(~root);
        }
#endif
        for (; k < linked; k++) {
            leaders[roots] = waiting[hooked] = waiting[k], chosen[hooked] = chosen[k];
            roots += is_root[k], hooked += !is_root[k];
        }
        for (int r = 0; r < roots; r++) parent[leaders[r]] = leaders[r], number[leaders[r]] = r;
        chosen += hooked, linked = hooked;
        // Pointer jumping, four links at a time, for the vertices that have not reached a root.
        while (linked) {
            int left = 0;
            _Pragma("GCC unroll 4") for (int k = 0; k < linked; k++) {
                const unsigned v = waiting[k], near = parent[parent[parent[v]]], far = parent[near];
                parent[v] = far, number[v] = number[far];
                waiting[left] = v, left += near != far;
            }
            linked = left;
        }
        relabel(number, list, edges, live);
        edges = drop_loops(live, edges, keys), list = live, vertices = roots;
    }
    answer[0] = chosen - answer - 1;
}
