// Problems on a matrix of 8-bit weights.
#include "kernel.h"

#ifdef __AVX2__
// Prim's algorithm for up to 64 vertices, in several graphs by turns, with the cores' order of
// ties. An element has 16 bits: its weight, or 256 for no edge. The answer is each vertex's link,
// with the other end in its low 6 bits, and bit 14 set if it has none.
INLINE void prim_turns(int size, const int vectors, const Input *in) {
    const __m256i first = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    __m256i link[TURNS][4], bid[TURNS][4], joined[TURNS][4];
    int next[TURNS] = {0};
    for (int g = 0; g < TURNS; g++)
        for (int k = 0; k < vectors; k++) {
            link[g][k] = bid[g][k] = _mm256_set1_epi16(256 << 6);
            joined[g][k] = _mm256_cmpgt_epi16(first, _mm256_set1_epi16(size - 1 - 16 * k));
        }
    for (int step = 0; step < size; step++) UNROLLED for (int g = 0; g < TURNS; g++) {
            const __m256i *row = (const __m256i *)in[g].data + next[g] * vectors;
            const __m256i u = _mm256_set1_epi16(next[g]);
            __m256i least = _mm256_set1_epi16(-1), bids[4];
            UNROLLED for (int k = 0; k < vectors; k++) {
                const __m256i v = _mm256_add_epi16(first, _mm256_set1_epi16(16 * k));
                const __m256i done = joined[g][k] |= _mm256_cmpeq_epi16(u, v);
                const __m256i weight = _mm256_slli_epi16(row[k], 6);
                link[g][k] = _mm256_min_epu16(link[g][k], weight | u | done);
                bid[g][k] = bids[k] =
                    _mm256_min_epu16(bid[g][k], weight | _mm256_min_epu16(u, v)) | done;
                least = _mm256_min_epu16(least, bids[k]);
            }
            const __m128i halves =
                _mm_min_epu16(_mm256_castsi256_si128(least), _mm256_extracti128_si256(least, 1));
            const __m256i best = _mm256_broadcastw_epi16(_mm_minpos_epu16(halves));
            uint64_t winners = 0;
            UNROLLED for (int k = 0; k < vectors; k += 2) {
                const __m256i low = _mm256_cmpeq_epi16(bids[k], best);
                const __m256i high = k + 1 < vectors ? _mm256_cmpeq_epi16(bids[k + 1], best) : low;
                const __m256i both = _mm256_permute4x64_epi64(_mm256_packs_epi16(low, high), 0xD8);
                winners |= (uint64_t)(uint32_t)_mm256_movemask_epi8(both) << 16 * k;
            }
            next[g] = lowest(winners);
        }
    for (int g = 0; g < TURNS; g++) memcpy(in[g].answer, link[g], 32 * vectors);
}

KERNEL(prim) {
    for (int k = 0; k < inputs; k += TURNS)
        if (size <= 16) prim_turns(size, 1, in + k);
        else if (size <= 32) prim_turns(size, 2, in + k);
        else prim_turns(size, 4, in + k);
}

// Floyd-Warshall for up to 32 vertices, on bytes that saturate. 255 is no path, or too long a one.
INLINE void floyd_16(const uint8_t *data, uint8_t *answer) {
    __m256i rows[8];
    memcpy(rows, data, sizeof rows);
    UNROLLED for (int k = 0; k < 16; k++) {
        const __m256i pair = rows[k / 2], column = _mm256_set1_epi8(k);
        const __m256i pivot =
            k % 2 ? _mm256_permute4x64_epi64(pair, 0xEE) : _mm256_permute4x64_epi64(pair, 0x44);
        UNROLLED for (int r = 0; r < 8; r++) rows[r] =
            _mm256_min_epu8(rows[r], _mm256_adds_epu8(_mm256_shuffle_epi8(rows[r], column), pivot));
    }
    memcpy(answer, rows, sizeof rows);
}

INLINE __m256i through(__m256i row, const uint8_t *to_pivot, __m256i pivot) {
    return _mm256_min_epu8(row, _mm256_adds_epu8(_mm256_set1_epi8(*to_pivot), pivot));
}

// Four pivots per pass. Once they are closed among themselves, a row needs only its old columns.
INLINE void floyd_32(const uint8_t *data, uint8_t *answer) {
    __m256i *rows = (__m256i *)answer;
    memcpy(answer, data, 32 * 32);
    for (int k = 0; k < 32; k += 4) {
        __m256i pivots[4];
        UNROLLED for (int p = k; p < k + 4; p++)
            UNROLLED for (int r = k; r < k + 4; r++) if (r != p) rows[r] =
                through(rows[r], answer + 32 * r + p, rows[p]);
        memcpy(pivots, rows + k, sizeof pivots);
        UNROLLED for (int r = 0; r < 32; r++) {
            __m256i row = rows[r];
            UNROLLED for (int p = 0; p < 4; p++) row =
                through(row, answer + 32 * r + k + p, pivots[p]);
            rows[r] = row;
        }
    }
}

EACH(floyd_warshall, uint8_t, uint8_t) {
    if (size <= 16) floyd_16(data, answer);
    else floyd_32(data, answer);
}
#endif
