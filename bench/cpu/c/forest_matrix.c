// A minimum spanning forest of up to 64 vertices, by Prim's algorithm. A weight is a byte, and 255
// is no edge. The answer is each vertex's parent, and a root is its own.
#include "kernel.h"

EACH(prim, uint8_t, uint8_t) {
    uint8_t best[SIZE];
    uint16_t joined[SIZE];
    for (int v = 0; v < SIZE; v++) best[v] = 255, joined[v] = 0, answer[v] = v;
    for (int step = 1, u = 0; step < SIZE; step++) {
        uint16_t least = joined[u] = 0xFFFF;
        for (int v = 0; v < SIZE; v++) {
            const uint8_t weight = data[SIZE * u + v] | joined[v];
            answer[v] = weight < best[v] ? u : answer[v];
            best[v] = LEAST(best[v], weight);
            const uint16_t bid = best[v] << 8 | v | joined[v];
            least = LEAST(least, bid);
        }
        u = least & 255;
    }
}

#ifdef AVX2
#if defined(AVX512) && SIZE >= 32
enum { LANES = 32 };
#define OP(name) _mm512_##name
#define WIDENED(bytes) _mm512_cvtepu8_epi16(*(const __m256i *)(bytes))
typedef __m512i Vector;
#elif SIZE >= 16
enum { LANES = 16 };
#define OP(name) _mm256_##name
#define WIDENED(bytes) _mm256_cvtepu8_epi16(*(const __m128i *)(bytes))
typedef __m256i Vector;
#else
enum { LANES = 8 };
#define OP(name) _mm_##name
#define WIDENED(bytes) _mm_cvtepu8_epi16(_mm_loadl_epi64((const __m128i *)(bytes)))
typedef __m128i Vector;
#endif

INLINE int least_of(Vector bids) {
    union {
        Vector whole;
        __m256i half[2];
        __m128i quarter[2];
    } parts = {bids};
    if (LANES > 16) parts.half[0] = _mm256_min_epu16(parts.half[0], parts.half[1]);
    if (LANES > 8) parts.quarter[0] = _mm_min_epu16(parts.quarter[0], parts.quarter[1]);
    return _mm_cvtsi128_si32(_mm_minpos_epu16(parts.quarter[0]));
}

// A link is a weight above its other end, in 16 bits. A step waits for the one before, so several
// graphs go by turns.
KERNEL(prim_by_turns) {
    enum { TURNS = 8, PARTS = SIZE / LANES };
    typedef union {
        Vector part[PARTS];
        uint16_t of[SIZE];
    } Lanes;
    static Lanes only[SIZE], own;
    for (int v = 0; v < SIZE; v++) only[v].of[v] = 0xFFFF, own.of[v] = v;
    const Vector high = OP(set1_epi16)(0xFF00);
    for (; inputs; inputs -= TURNS, in += TURNS) {
        const uint8_t *weights = in->data;
        Lanes links[TURNS], joined[TURNS];
        uint8_t next[TURNS] = {0};
        for (int g = 0; g < TURNS; g++)
            for (int p = 0; p < PARTS; p++) links[g].part[p] = high, joined[g].part[p] = high ^ high;
        for (int step = 1; step < SIZE; step++) UNROLLED for (int g = 0; g < TURNS; g++) {
            const int u = next[g];
            Vector least;
            UNROLLED for (int p = 0; p < PARTS; p++) {
                const Vector done = joined[g].part[p] |= only[u].part[p];
                const Vector row = WIDENED(weights + (g * SIZE + u) * SIZE + p * LANES);
                const Vector link = links[g].part[p] = OP(min_epu16)(
                    links[g].part[p], OP(slli_epi16)(row, 8) | OP(set1_epi16)(u) | done);
                const Vector bid = (link & high) | own.part[p] | done;
                least = p ? OP(min_epu16)(least, bid) : bid;
            }
            next[g] = least_of(least);
        }
        uint8_t *restrict parents = in->answer;
        for (int g = 0; g < TURNS; g++)
            for (int v = 0; v < SIZE; v++)
                parents[g * SIZE + v] = links[g].of[v] >= 0xFF00 ? v : links[g].of[v];
    }
}
#endif

#if defined(AVX512) && SIZE == 64
// The least byte of each of eight vectors, in the low byte of a word each. Every level folds two
// vectors into one, which is far less work than folding each alone.
INLINE __m512i least_of_eight(const __m512i *all) {
    __m512i four[4], two[2];
    UNROLLED for (int k = 0; k < 4; k++) four[k] =
        _mm512_min_epu8(_mm512_unpacklo_epi64(all[2 * k], all[2 * k + 1]),
                        _mm512_unpackhi_epi64(all[2 * k], all[2 * k + 1]));
    UNROLLED for (int k = 0; k < 2; k++) two[k] =
        _mm512_min_epu8(_mm512_shuffle_i64x2(four[2 * k], four[2 * k + 1], 0x88),
                        _mm512_shuffle_i64x2(four[2 * k], four[2 * k + 1], 0xDD));
    __m512i least = _mm512_min_epu8(_mm512_shuffle_i64x2(two[0], two[1], 0x88),
                                    _mm512_shuffle_i64x2(two[0], two[1], 0xDD));
    UNROLLED for (int shift = 32; shift >= 8; shift /= 2) least =
        _mm512_min_epu8(least, _mm512_srli_epi64(least, shift));
    return least;
}

// All 64 best weights are bytes of one vector, and the parents are those of another.
KERNEL(prim_on_bytes) {
    enum { TURNS = 16 };
    static __m512i everywhere[SIZE];
    for (int v = 0; v < SIZE; v++) everywhere[v] = _mm512_set1_epi8(v);
    const __m512i none = _mm512_set1_epi8(-1);
    for (; inputs; inputs -= TURNS, in += TURNS) {
        const __m512i *rows = in->data;
        __m512i best[TURNS], *parents = in->answer;
        uint64_t outside[TURNS], next[TURNS];
        UNROLLED for (int g = 0; g < TURNS; g++) best[g] = none, parents[g] = count_8(),
                                                 outside[g] = ~1ull, next[g] = 0;
        for (int step = 1; step < SIZE; step++) UNROLLED for (int first = 0; first < TURNS;
                                                              first += 8) {
            UNROLLED for (int g = first; g < first + 8; g++) {
                const __m512i row = rows[g * SIZE + next[g]];
                const __mmask64 open = outside[g];
                const __mmask64 better = _mm512_mask_cmplt_epu8_mask(open, row, best[g]);
                _mm512_mask_storeu_epi8(parents + g, better, everywhere[next[g]]);
                best[g] = _mm512_mask_min_epu8(none, open, row, best[g]);
            }
            const __m512i least = least_of_eight(best + first);
            UNROLLED for (int g = first; g < first + 8; g++) {
                const __m512i own = _mm512_permutexvar_epi8(everywhere[8 * (g - first)], least);
                next[g] = lowest(_mm512_cmpeq_epi8_mask(best[g], own) & outside[g]);
                outside[g] &= ~(1ull << next[g]);
            }
        }
    }
}
#endif
