// Connected components of a matrix of up to 256 vertices. A row is one word, or else four.
#include "kernel.h"

// A level at a time, so that the loads of a level's rows overlap. It stops once all are reached.
INLINE void levels(int size, const int words, const uint64_t *rows, uint8_t *labels) {
    uint64_t unseen[4];
    for (int w = 0; w < words; w++) unseen[w] = size > 64 * w ? first_bits(size - 64 * w) : 0;
    memset(labels, 0, 64 * words);
    for (int at = 0; at < words; at++)
        while (unseen[at]) {
            const int leader = 64 * at + lowest(unseen[at]);
            uint64_t level[4] = {0}, any = 1;
            unseen[at] ^= level[at] = 1ull << leader % 64;
            while (any) {
                uint64_t left[4];
                for (int k = 0; k < words; k++) left[k] = unseen[k];
                for (int w = 0; w < words; w++)
                    for (uint64_t bits = level[w]; bits; bits &= bits - 1) {
                        const int v = 64 * w + lowest(bits);
                        uint64_t missing = leader;
                        labels[v] = leader;
                        for (int k = 0; k < words; k++) missing |= left[k] &= ~rows[v * words + k];
                        if (!missing) return;  // the graph is connected
                    }
                any = 0;
                for (int k = 0; k < words; k++)
                    any |= level[k] = unseen[k] ^ left[k], unseen[k] = left[k];
            }
        }
}

EACH(search_by_levels, uint64_t, uint8_t) {
    if (size <= 64) levels(size, 1, data, answer);
    else levels(size, 4, data, answer);
}

// One vertex per step and no branch, in several graphs by turns.
INLINE void narrow_turns(int size, const Input *in) {
    uint64_t reached[TURNS] = {0}, waiting[TURNS];
    int leader[TURNS] = {0};
    UNROLLED for (int g = 0; g < TURNS; g++) waiting[g] = first_bits(size);
    for (int step = 0; step < size; step++) UNROLLED for (int g = 0; g < TURNS; g++) {
            const uint64_t frontier = reached[g] & waiting[g], begins = -(uint64_t)!frontier;
            const int v = lowest(frontier | (waiting[g] & begins));
            leader[g] ^= (leader[g] ^ v) & begins;
            ((uint8_t *)in[g].answer)[v] = leader[g];
            reached[g] |= ((const uint64_t *)in[g].data)[v];
            waiting[g] ^= 1ull << v;
        }
}

#ifdef __AVX2__
INLINE void wide_turns(int size, const Input *in, const __m256i *only) {
    // A graph's frontier and its waiting vertices lie side by side, so one scan covers both.
    union {
        __m256i mask[2];
        uint8_t bytes[64];
    } state[TURNS];
    __m256i all = _mm256_setzero_si256();
    const __m256i zero = all, *rows[TURNS];
    uint8_t *labels[TURNS];
    unsigned leader[TURNS] = {0};
    for (int v = 0; v < size; v++) all |= only[v];
    UNROLLED for (int g = 0; g < TURNS; g++) state[g].mask[0] = zero, state[g].mask[1] = all,
                                             rows[g] = in[g].data, labels[g] = in[g].answer;
    for (int step = 0; step < size; step++) UNROLLED for (int g = 0; g < TURNS; g++) {
            const __m256i frontier = state[g].mask[0], waiting = state[g].mask[1];
            const uint64_t empty =
                (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(frontier, zero)) |
                (uint64_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(waiting, zero)) << 32;
            const unsigned byte = lowest(~empty), place = 8 * byte + lowest(state[g].bytes[byte]);
            const unsigned v = place & 255;
            // Leaders rise, and a place among the waiting is above every place in the frontier.
            labels[g][v] = leader[g] = place > leader[g] ? place : leader[g];
            state[g].mask[1] = waiting ^ only[v];
            state[g].mask[0] = (frontier | rows[g][v]) & (waiting ^ only[v]);
        }
}
#endif

KERNEL(search_by_turns) {
#ifdef __AVX2__
    static union {
        __m256i mask;
        uint8_t bytes[32];
    } only[256];
    if (size > 64) {
        for (int v = 0; v < 256; v++) only[v].bytes[v / 8] = 1 << v % 8;
        for (int k = 0; k < inputs; k += TURNS) wide_turns(size, in + k, &only[0].mask);
        return;
    }
#endif
    if (size > 64) return search_by_levels(size, in, inputs, spare);
    for (int k = 0; k < inputs; k += TURNS) narrow_turns(size, in + k);
}
