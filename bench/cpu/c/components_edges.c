// Connected components of a list of edges. A vertex's label is its component's lowest.
#include "edges.h"

EACH(rem, Edge, Vertex) {
    make_sets(answer, vertices);
    for (int e = 0; e < edges; e++) unite_by_splicing(answer, data[e] >> 16, data[e] & 0xFFFF);
    flatten(answer, vertices);
}

EACH(union_find, Edge, Vertex) {
    make_sets(answer, vertices);
    for (int e = 0; e < edges; e++) unite_by_roots(answer, data[e] & 0xFFFF, data[e] >> 16);
    flatten(answer, vertices);
}

// Union-find mispredicts a branch for every few edges. The kernels below have no such branch: they
// work in rounds, as parallel algorithms do. Every root hooks to its lowest neighbour, the trees are
// flattened, and the edges that still join two trees go on to the next round.
static Edge live[MOST_EDGES + 16] ALIGNED;
static Vertex roots[SIZE + 32] ALIGNED;

// List the vertices that are their own parents, and return their number.
INLINE int find_roots(const Vertex *parent, int vertices) {
    int count = 0, v = 0;
#ifdef AVX512
    for (; v + 32 <= vertices; v += 32) {
        const __m512i own = count_16() | _mm512_set1_epi16(v);
        const __mmask32 is_root = _mm512_cmpeq_epi16_mask(own, _mm512_load_si512(parent + v));
        _mm512_storeu_si512(roots + count, _mm512_maskz_compress_epi16(is_root, own));
        count += __builtin_popcount(is_root);
    }
#endif
    for (; v < vertices; v++) roots[count] = v, count += parent[v] == v;
    return count;
}

// Rounds on the `live` edges, whose ends are roots, until none is left.
static void settle(Vertex *parent, int vertices, int edges) {
    if (!edges) return;
    int count = find_roots(parent, vertices);
    // Once the roots far outnumber the edges, a round is mostly waste.
    while (edges > count / 8) {
        _Pragma("GCC unroll 4") for (int e = 0; e < edges; e++) {
            const unsigned low = live[e] & 0xFFFF, high = live[e] >> 16, old = parent[high];
            parent[high] = LEAST(old, low);
        }
        int left = 0;
        _Pragma("GCC unroll 4") for (int k = 0; k < count; k++) {
            const unsigned v = roots[k], root = parent[v] = parent[parent[v]];
            roots[left] = v, left += root == v;
        }
        count = left;
        relabel(parent, live, edges, live);
        edges = drop_loops(live, edges, 0);
    }
    for (int e = 0; e < edges; e++) unite_by_roots(parent, live[e] & 0xFFFF, live[e] >> 16);
    flatten(parent, vertices);
}

// Make `live` those of some edges that join two trees, in pieces that stay in the first cache.
INLINE int sift(const Vertex *parent, const Edge *from, int edges) {
    enum { PIECE = 512 };
    int kept = 0;
    for (int e = 0; e < edges; e += PIECE) {
        relabel(parent, from + e, LEAST(PIECE, edges - e), live + kept);
        kept += drop_loops(live + kept, LEAST(PIECE, edges - e), 0);
    }
    return kept;
}

// In a mesh, a parent is often the vertex just before, and `flatten` would wait for each of its own
// stores. So such links are first followed within vectors.
INLINE void shorten_near_links(Vertex *parent, int vertices) {
#ifdef AVX512
    for (int v = 0; v + 32 <= vertices; v += 32) {
        const __m512i first = _mm512_set1_epi16(v), own = count_16() | first;
        __m512i some = _mm512_load_si512(parent + v);
        const __mmask32 near = _mm512_cmpge_epu16_mask(some, first);
        if (__builtin_popcount(_mm512_mask_cmpneq_epi16_mask(near, some, own)) < 4) continue;
        for (int jump = 0; jump < 5; jump++)
            some = _mm512_mask_permutexvar_epi16(some, _mm512_cmpge_epu16_mask(some, first), some,
                                                 some);
        _mm512_store_si512(parent + v, some);
    }
#endif
}

static void in_rounds(int vertices, int edges, const Edge *data, Vertex *parent) {
    make_sets(parent, vertices);
    // Any lower neighbour will do. Going backward through sorted edges leaves the lowest.
    _Pragma("GCC unroll 8") for (int e = edges; e--;) parent[data[e] >> 16] = data[e];
    shorten_near_links(parent, vertices);
    flatten(parent, vertices);
    settle(parent, vertices, sift(parent, data, edges));
}

EACH(hooking, Edge, Vertex) { in_rounds(vertices, edges, data, answer); }

#if defined(AVX512) && SIZE >= 1024 && SIZE <= 16384
// Make `live` the edges with an end outside the tree of `root`. That tree is a set of bits in 32
// vectors at most, and shuffles look up 64 ends in it at once.
INLINE int outside_of(int root, const Vertex *parent, int vertices, const Edge *from, int edges) {
    enum { TABLES = SIZE / 1024 };
    union {
        __m512i vector[2 * TABLES];
        uint32_t word[SIZE / 32];
    } tree = {0};
    for (int v = 0; v + 32 <= vertices; v += 32)
        tree.word[v / 32] =
            _mm512_cmpeq_epi16_mask(_mm512_load_si512(parent + v), _mm512_set1_epi16(root));
    const __m512i even = _mm512_add_epi8(count_8(), count_8()), odd = even | _mm512_set1_epi8(1);
    const __m512i bits = _mm512_set1_epi64(0x8040201008040201);
    int kept = 0, e = 0;
    for (; e + 32 <= edges; e += 32) {
        const __m512i a = _mm512_loadu_si512(from + e), b = _mm512_loadu_si512(from + e + 16);
        const __m512i low = _mm512_permutex2var_epi8(a, even, b);
        const __m512i high = _mm512_permutex2var_epi8(a, odd, b);
        const __m512i byte =
            _mm512_permutex2var_epi8(_mm512_srli_epi16(a, 3), even, _mm512_srli_epi16(b, 3));
        __m512i found[TABLES];
        UNROLLED for (int t = 0; t < TABLES; t++) found[t] =
            _mm512_permutex2var_epi8(tree.vector[2 * t], byte, tree.vector[2 * t + 1]);
        UNROLLED for (int step = 1; step < TABLES; step *= 2) {
            const __mmask64 upper = _mm512_test_epi8_mask(high, _mm512_set1_epi8(4 * step));
            UNROLLED for (int t = 0; t < TABLES; t += 2 * step) found[t] =
                _mm512_mask_mov_epi8(found[t], upper, found[t + step]);
        }
        const __m512i missing = ~found[0] & _mm512_shuffle_epi8(bits, low & _mm512_set1_epi8(7));
        const __mmask32 outside = _mm512_test_epi16_mask(missing, missing);
        _mm512_storeu_si512(live + kept, _mm512_maskz_compress_epi32(outside, a));
        kept += __builtin_popcount(outside & 0xFFFF);
        _mm512_storeu_si512(live + kept, _mm512_maskz_compress_epi32(outside >> 16, b));
        kept += __builtin_popcount(outside >> 16);
    }
    while (e < edges) live[kept++] = from[e++];
    relabel(parent, live, kept, live);
    return drop_loops(live, kept, 0);
}
#else
#define outside_of(root, parent, vertices, from, edges) sift(parent, from, edges)
#endif

// With many edges per vertex, the first few make one large tree, and most others lie within it.
EACH(hooking_by_parts, Edge, Vertex) {
    int done = LEAST(edges, vertices);
    in_rounds(vertices, done, data, answer);
    while (done < edges) {
        // The largest tree is very likely that of two of three vertices.
        const int a = answer[0], b = answer[vertices / 3], c = answer[vertices / 2];
        const int part = done > vertices ? edges - done : LEAST(2 * vertices, edges - done);
        settle(answer, vertices, outside_of(b == c ? b : a, answer, vertices, data + done, part));
        done += part;
    }
}
