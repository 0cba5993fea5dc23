// The transitive closure of a matrix of bits with up to 64 rows, for the kernels that build on it.
// Every vertex reaches itself.
#pragma once
#include "kernel.h"

#if SIZE == 8
typedef uint8_t Row;
#elif SIZE == 16
typedef uint16_t Row;
#elif SIZE == 32
typedef uint32_t Row;
#else
typedef uint64_t Row;
#endif
#define ALL ((Row)~0ull)

// `close_several` takes this many matrices, which lie one after another.
enum { SEVERAL = SIZE <= 16 ? 16 : 4 };

#if defined(AVX512) && SIZE <= 16
// Several matrices share a vector, and a shuffle hands each its own pivot.
INLINE void close_several(const Row *arcs, Row *reach) {
    enum { VECTORS = SEVERAL * SIZE * sizeof(Row) / 64 };
    const __m512i lane = SIZE == 8 ? count_8() : count_16();
    const __m512i first = lane & (SIZE == 8 ? _mm512_set1_epi8(-8) : _mm512_set1_epi16(-16));
    const __m512i own = SIZE == 8 ? _mm512_set1_epi64(0x8040201008040201)
                                  : _mm512_sllv_epi16(_mm512_set1_epi16(1), lane ^ first);
    __m512i rows[VECTORS];
    UNROLLED for (int r = 0; r < VECTORS; r++) rows[r] = ((const __m512i *)arcs)[r] | own;
    UNROLLED for (int k = 0; k < SIZE; k++) UNROLLED for (int r = 0; r < VECTORS; r++)
        rows[r] |= SIZE == 8 ? _mm512_maskz_shuffle_epi8(
                                   _mm512_test_epi8_mask(rows[r], _mm512_set1_epi8(1 << k)),
                                   rows[r], first | _mm512_set1_epi8(k))
                             : _mm512_maskz_permutexvar_epi16(
                                   _mm512_test_epi16_mask(rows[r], _mm512_set1_epi16(1 << k)),
                                   first | _mm512_set1_epi16(k), rows[r]);
    UNROLLED for (int r = 0; r < VECTORS; r++) ((__m512i *)reach)[r] = rows[r];
}

#elif defined(AVX512)
// The method of the Four Russians, with four pivots per pass. A vector holds the 16 unions of the
// pivots' rows, and a row's four bits choose among them in one shuffle. For that a row is kept in
// halves of 32 bits. The matrices go by turns, to hide the wait for the unions.
INLINE void close_several(const Row *arcs, Row *reach) {
    enum { HALVES = SIZE / 32, VECTORS = SIZE / 16 };
    static const __mmask16 WITH_PIVOT[4] = {0xAAAA, 0xCCCC, 0xF0F0, 0xFF00};
    const __m512i one = _mm512_set1_epi32(1), even = _mm512_slli_epi32(COUNT_32, 1);
    union {
        __m512i vector[VECTORS];
        uint32_t row[SIZE];
    } half[SEVERAL][HALVES];
    for (int g = 0; g < SEVERAL; g++) UNROLLED for (int r = 0; r < VECTORS; r++) {
        const __m512i *rows = (const __m512i *)(arcs + g * SIZE + 16 * r);
        UNROLLED for (int h = 0; h < HALVES; h++) {
            const __m512i place = _mm512_add_epi32(COUNT_32, _mm512_set1_epi32(16 * r - 32 * h));
            __m512i some = rows[0];
            if (HALVES > 1)
                some = _mm512_permutex2var_epi32(some, even | _mm512_set1_epi32(h), rows[1]);
            half[g][h].vector[r] = some | _mm512_sllv_epi32(one, place);
        }
    }
    UNROLLED for (int own = 0; own < HALVES; own++) for (int bit = 0; bit < 32; bit += 4) {
        const __m512i shift = _mm512_set1_epi32(bit);
        __m512i unions[SEVERAL][HALVES];
        UNROLLED for (int g = 0; g < SEVERAL; g++) {
            UNROLLED for (int h = 0; h < HALVES; h++) {
                const uint32_t *pivots = half[g][h].row + 32 * own + bit;
                __m512i all = _mm512_maskz_set1_epi32(WITH_PIVOT[0], pivots[0]);
                UNROLLED for (int p = 1; p < 4; p++) all =
                    _mm512_mask_or_epi32(all, WITH_PIVOT[p], all, _mm512_set1_epi32(pivots[p]));
                unions[g][h] = all;
            }
            // The pivots that a set of them reaches in one step, then in two, then in four.
            __m512i reached = _mm512_srlv_epi32(unions[g][own], shift);
            reached = _mm512_permutexvar_epi32(reached, reached);
            reached = _mm512_permutexvar_epi32(reached, reached);
            UNROLLED for (int h = 0; h < HALVES; h++) unions[g][h] =
                _mm512_permutexvar_epi32(reached, unions[g][h]);
        }
        UNROLLED for (int g = 0; g < SEVERAL; g++) UNROLLED for (int r = 0; r < VECTORS; r++) {
            const __m512i choice = _mm512_srlv_epi32(half[g][own].vector[r], shift);
            UNROLLED for (int h = 0; h < HALVES; h++) half[g][h].vector[r] |=
                _mm512_permutexvar_epi32(choice, unions[g][h]);
        }
    }
    const __m512i paired = _mm512_srli_epi32(COUNT_32, 1) | _mm512_slli_epi32(COUNT_32 & one, 4);
    for (int g = 0; g < SEVERAL; g++) UNROLLED for (int r = 0; r < VECTORS; r++) {
        __m512i *rows = (__m512i *)(reach + g * SIZE + 16 * r);
        const __m512i low = half[g][0].vector[r], high = half[g][HALVES - 1].vector[r];
        UNROLLED for (int h = 0; h < HALVES; h++) rows[h] =
            HALVES == 1 ? low
                        : _mm512_permutex2var_epi32(low, paired | _mm512_set1_epi32(8 * h), high);
    }
}

#elif defined(AVX2)
// Two pivots per pass. A row is kept in halves of 32 bits, and its two bits choose among the four
// unions of the pivots' rows in one shuffle.
INLINE void close_several(const Row *arcs, Row *reach) {
    enum { HALVES = SIZE > 32 ? 2 : 1 };
    const __m256i first = _mm256_setr_epi32(0, -1, 0, -1, 0, -1, 0, -1);
    const __m256i second = _mm256_setr_epi32(0, 0, -1, -1, 0, 0, -1, -1);
    union {
        __m256i vector[SIZE / 8];
        uint32_t row[SIZE];
    } half[SEVERAL][HALVES];
    for (int g = 0; g < SEVERAL; g++)
        for (int v = 0; v < SIZE; v++)
            for (int h = 0; h < HALVES; h++)
                half[g][h].row[v] = (arcs[g * SIZE + v] | 1ull << v) >> 32 * h;
    UNROLLED for (int own = 0; own < HALVES; own++)
        for (int bit = 0; bit < LEAST(SIZE, 32); bit += 2) for (int g = 0; g < SEVERAL; g++) {
        const int k = 32 * own + bit;
        // Which pivots a row takes: those that it reaches, and those that they reach.
        const __m256i takes_a =
            first | (_mm256_set1_epi32(-(half[g][own].row[k + 1] >> bit & 1)) & second);
        const __m256i takes_b =
            second | (_mm256_set1_epi32(-(half[g][own].row[k] >> (bit + 1) & 1)) & first);
        __m256 unions[HALVES];
        for (int h = 0; h < HALVES; h++)
            unions[h] = (__m256)((_mm256_set1_epi32(half[g][h].row[k]) & takes_a) |
                                 (_mm256_set1_epi32(half[g][h].row[k + 1]) & takes_b));
        UNROLLED for (int r = 0; r < SIZE / 8; r++) {
            const __m256i choice =
                _mm256_srlv_epi32(half[g][own].vector[r], _mm256_set1_epi32(bit));
            for (int h = 0; h < HALVES; h++)
                half[g][h].vector[r] |= (__m256i)_mm256_permutevar_ps(unions[h], choice);
        }
    }
    for (int g = 0; g < SEVERAL; g++)
        for (int v = 0; v < SIZE; v++)
            reach[g * SIZE + v] = half[g][0].row[v] | (uint64_t)half[g][HALVES - 1].row[v]
                                                          << 32 * (HALVES - 1);
}

#else
INLINE void close_several(const Row *arcs, Row *reach) {
    for (int g = 0; g < SEVERAL; g++, arcs += SIZE, reach += SIZE) {
        for (int v = 0; v < SIZE; v++) reach[v] = arcs[v] | 1ull << v;
        for (int k = 0; k < SIZE; k++) {
            const Row pivot = reach[k];
            for (int v = 0; v < SIZE; v++) reach[v] |= pivot & -(reach[v] >> k & 1);
        }
    }
}
#endif

// The place of the lowest 1 in each row of several matrices.
INLINE void lowest_of_several(const Row *rows, uint8_t *places) {
#ifdef AVX512
    // It is the number of bits below that 1. Narrow rows count theirs by a table of nibbles.
    const __m512i nibble = _mm512_set1_epi8(15), ones = _mm512_set1_epi8(1);
    const __m512i counts = _mm512_set4_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100);
    for (int k = 0; k < SEVERAL * SIZE; k += 64 / sizeof(Row)) {
        const __m512i some = _mm512_load_si512(rows + k), all = _mm512_set1_epi8(-1);
        if (SIZE == 64) {
            _mm_storel_epi64((__m128i *)(places + k), _mm512_cvtepi64_epi8(lowest_64(some)));
        } else if (SIZE == 32) {
            const __m512i below = ~some & _mm512_add_epi32(some, all);
            *(__m128i *)(places + k) = _mm512_cvtepi32_epi8(_mm512_popcnt_epi32(below));
        } else {
            const __m512i below =
                ~some & (SIZE == 8 ? _mm512_add_epi8(some, all) : _mm512_add_epi16(some, all));
            const __m512i bytes =
                _mm512_add_epi8(_mm512_shuffle_epi8(counts, below & nibble),
                                _mm512_shuffle_epi8(counts, _mm512_srli_epi16(below, 4) & nibble));
            if (SIZE == 8) *(__m512i *)(places + k) = bytes;
            else *(__m256i *)(places + k) = _mm512_cvtepi16_epi8(_mm512_maddubs_epi16(bytes, ones));
        }
    }
#else
    for (int k = 0; k < SEVERAL * SIZE; k++) places[k] = lowest(rows[k]);
#endif
}
