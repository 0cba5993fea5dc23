// Closure and strong components of up to 64 vertices. A matrix is 64 rows of one word.
#include "kernel.h"

typedef uint64_t Four __attribute__((vector_size(32)));

#ifdef __AVX2__
// Warshall's algorithm with two pivots per pass. The rows' halves are kept apart, eight to a
// vector, and a row's two bits choose among the four unions of the pivots. Several graphs go by
// turns.
INLINE void warshall_turns(const int size, const Input *in) {
    const int halves = size > 32 ? 2 : 1;
    union {
        __m256i vector[8];
        uint32_t row[64];
    } half[TURNS][2];
    for (int g = 0; g < TURNS; g++)
        for (int v = 0; v < size; v++) {
            const uint64_t row = ((const uint64_t *)in[g].data)[v];
            half[g][0].row[v] = row, half[g][1].row[v] = row >> 32;
        }
    UNROLLED for (int own = 0; own < halves; own++) for (int bit = 0; bit < 32 && bit < size;
                                                         bit += 2)
        UNROLLED for (int g = 0; g < TURNS; g++) {
        const int k = 32 * own + bit;
        // Which pivots a row takes: those that it reaches, and those that they reach.
        const __m256i first = _mm256_setr_epi32(0, -1, 0, -1, 0, -1, 0, -1);
        const __m256i second = _mm256_setr_epi32(0, 0, -1, -1, 0, 0, -1, -1);
        const __m256i takes_a =
            first | _mm256_set1_epi32(-(half[g][own].row[k + 1] >> bit & 1)) & second;
        const __m256i takes_b =
            second | _mm256_set1_epi32(-(half[g][own].row[k] >> (bit + 1) & 1)) & first;
        __m256 unions[2];
        for (int h = 0; h < halves; h++)
            unions[h] = (__m256)((_mm256_set1_epi32(half[g][h].row[k]) & takes_a) |
                                 (_mm256_set1_epi32(half[g][h].row[k + 1]) & takes_b));
        UNROLLED for (int r = 0; r < size / 8; r++) {
            const __m256i choice =
                _mm256_srlv_epi32(half[g][own].vector[r], _mm256_set1_epi32(bit));
            for (int h = 0; h < halves; h++)
                half[g][h].vector[r] |= (__m256i)_mm256_permutevar_ps(unions[h], choice);
        }
    }
    for (int g = 0; g < TURNS; g++)
        for (int v = 0; v < size; v++)
            ((uint64_t *)in[g].answer)[v] =
                half[g][0].row[v] | (uint64_t)half[g][1].row[v] << 32 | 1ull << v;
}

KERNEL(warshall) {
    for (int k = 0; k < inputs; k += TURNS)
        if (size <= 16) warshall_turns(16, in + k);
        else warshall_turns(64, in + k);
}
#endif

// Gabow's path-based search. `open[d]` is all the vertices of the first d + 1 open components.
// With `reach`, it gives the closure too: a component closes after all those that it reaches.
INLINE void path_based_in(int size, const uint64_t *rows, uint8_t *labels, uint64_t *reach) {
    uint64_t unseen = first_bits(size), closed = 0, below[65];
    uint8_t path[65], root[65];
    int depth = 0, open = 0;
    while (unseen || depth) {
        const uint64_t next = (depth ? rows[path[depth]] : ~0ull) & unseen;
        if (next) {
            const int v = lowest(next);
            const uint64_t live = ~unseen & ~closed & first_bits(size);
            unseen ^= 1ull << v;
            path[++depth] = root[++open] = v;
            below[open] = live;
            while (rows[v] & below[open]) open--;
        } else if (root[open] == path[depth--]) {
            const uint64_t members = ~unseen & ~closed & ~below[open--] & first_bits(size);
            uint64_t out = 0, all = members;
            closed |= members;
            for (uint64_t bits = members; bits; bits &= bits - 1)
                if (reach) out |= rows[lowest(bits)];
                else labels[lowest(bits)] = lowest(members);
            if (!reach) continue;
            while (out &= ~all) all |= reach[lowest(out)];
            for (uint64_t bits = members; bits; bits &= bits - 1) reach[lowest(bits)] = all;
        }
    }
}

EACH(path_based, uint64_t, uint8_t) { path_based_in(size, data, answer, 0); }

// The vertices with an arc into `targets`.
INLINE uint64_t pointing_into(const uint64_t *rows, uint64_t targets) {
    Four found = {0};
    UNROLLED for (int r = 0; r < 16; r++) found |=
        ~(Four)((((const Four *)rows)[r] & targets) == 0) & (Four){1, 2, 4, 8} << 4 * r;
    return found[0] | found[1] | found[2] | found[3];
}

// The strong component of v, which lies in `within`.
INLINE uint64_t component_of(const uint64_t *rows, int v, uint64_t within) {
    uint64_t forward = 1ull << v, followed = 0, back = forward, before = 0;
    while (forward != followed && forward != within) {
        const uint64_t next = forward & ~followed;
        followed |= next & -next;
        forward |= rows[lowest(next)] & within;
    }
    while (back != before && back != forward)
        before = back, back |= pointing_into(rows, back) & forward;
    return back;
}

// Drop the vertices that lead nowhere, then split off a component by searching both ways.
// It is quadratic at worst, and quickest on random graphs.
EACH(trim_and_search, uint64_t, uint8_t) {
    uint64_t left = first_bits(size);
    for (int v = 0; v < 64; v++) answer[v] = v;
    while (left) {
        for (uint64_t before = 0; left && left != before;)
            before = left, left &= pointing_into(data, left);
        if (!left) break;
        uint64_t entered = 0;
        if (left != first_bits(size))
            for (uint64_t before = 0; left != before; left &= entered) {
                before = left, entered = 0;
                for (uint64_t bits = left; bits; bits &= bits - 1) entered |= data[lowest(bits)];
            }
        const int v = lowest(left);
        const uint64_t members = component_of(data, v, left);
        if (members == first_bits(size)) memset(answer, 0, 64);
        else
            for (uint64_t bits = members; bits; bits &= bits - 1) answer[lowest(bits)] = v;
        left &= ~members;
    }
}

EACH(closure_by_components, uint64_t, uint64_t) {
    if (component_of(data, 0, first_bits(size)) != first_bits(size))
        return path_based_in(size, data, 0, answer);
    for (int v = 0; v < 64; v++) answer[v] = first_bits(size);
}

// Add the rows of the frontier's lowest vertex to each row that has one. A row that is done is
// whole, so what it adds needs no following. Few steps in a sparse graph.
EACH(closure_by_search, uint64_t, uint64_t) {
    for (int v = 0; v < size; v++) {
        uint64_t all = 1ull << v, frontier = data[v];
        while (frontier &= ~all) {
            const int u = lowest(frontier);
            const uint64_t whole = -(uint64_t)(u < v);
            all |= 1ull << u | (answer[u] & whole);
            frontier |= data[u] & ~whole;
        }
        answer[v] = all;
    }
}
