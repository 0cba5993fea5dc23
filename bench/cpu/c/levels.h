// The sums of a run's grey levels, up to the ORDER-th power of the column, and their peak.
// It may read 63 bytes past the run.
#pragma once
#include "kernel.h"

// Candidates for a peak. It takes less time to keep 16 than to find the greatest for each run.
typedef uint8_t Peaks __attribute__((vector_size(16)));

typedef struct {
    int64_t flux, flux_x, flux_xx;
    Peaks peaks;
} Levels;

INLINE Peaks greater(Peaks a, Peaks b) {
#ifdef AVX2
    return (Peaks)_mm_max_epu8((__m128i)a, (__m128i)b);
#else
    return (Peaks){MOST(a[0], b[0])};
#endif
}

INLINE int peak_of(Peaks peaks) {
#ifdef AVX2
    const __m128i dark = ~(__m128i)peaks;
    const __m128i pairs = _mm_min_epu8(dark, _mm_srli_epi16(dark, 8));
    return (uint8_t)~_mm_cvtsi128_si32(_mm_minpos_epu16(pairs));
#else
    return peaks[0];
#endif
}

// Adds the sums of level * k^0, k^1 and k^2 of the pixels in the columns x + k.
INLINE void shifted(Levels *all, int64_t x, int64_t plain, int64_t by_place, int64_t by_square) {
    const int64_t flux_x = x * plain + by_place;
    all->flux += plain, all->flux_x += flux_x;
    if (ORDER == 2) all->flux_xx += x * (flux_x + by_place) + by_square;
}

#ifdef AVX2
// A vector's three sums share a 64-bit number, so that its lanes are added up only once.
enum { PLACE_AT = 15, SQUARE_AT = 35 };

INLINE void unpacked(Levels *all, int x, __m256i sums) {
    const __m128i half = _mm256_castsi256_si128(sums) + _mm256_extracti128_si256(sums, 1);
    const uint64_t sum = (half + _mm_unpackhi_epi64(half, half))[0];
    const uint64_t by_place = ORDER == 2 ? sum >> PLACE_AT & 0xfffff : sum >> PLACE_AT;
    shifted(all, x, sum & 0x7fff, by_place, sum >> SQUARE_AT);
}

INLINE Peaks peaks_256(__m256i all) {
    return greater((Peaks)_mm256_castsi256_si128(all), (Peaks)_mm256_extracti128_si256(all, 1));
}

// A square is too large for the signed byte that a product takes, so it comes in two parts.
#define EIGHT(f, k) f(k), f(k + 1), f(k + 2), f(k + 3), f(k + 4), f(k + 5), f(k + 6), f(k + 7)
#define ALL(f) \
    EIGHT(f, 0), EIGHT(f, 8), EIGHT(f, 16), EIGHT(f, 24), \
    EIGHT(f, 32), EIGHT(f, 40), EIGHT(f, 48), EIGHT(f, 56)
#define PLACE(k) (k)
#define SQUARE_LOW(k) ((k) * (k) % 64)
#define SQUARE_HIGH(k) ((k) * (k) / 64)
static const int8_t PLACES[64] ALIGNED = {ALL(PLACE)}, LOWS[64] ALIGNED = {ALL(SQUARE_LOW)},
                                HIGHS[64] ALIGNED = {ALL(SQUARE_HIGH)};

// The same functions for vectors of 256 and of 512 bits. `dot` gives a sum for each 32-bit lane.
#define FOR_WIDTH(W)                                                                              \
    INLINE __m##W##i dot_##W(__m##W##i pixels, const int8_t *weights, int factor) {               \
        const __m##W##i pairs = _mm##W##_maddubs_epi16(pixels, *(const __m##W##i *)weights);      \
        return _mm##W##_madd_epi16(pairs, _mm##W##_set1_epi16(factor));                           \
    }                                                                                             \
    INLINE __m##W##i squares_##W(__m##W##i pixels) {                                              \
        return _mm##W##_add_epi32(dot_##W(pixels, LOWS, 1), dot_##W(pixels, HIGHS, 64));          \
    }                                                                                             \
    INLINE __m##W##i halves_##W(__m##W##i lanes, int at) {                                        \
        const __m##W##i both = lanes + _mm##W##_slli_epi64(lanes, 32);                            \
        return _mm##W##_slli_epi64(_mm##W##_srli_epi64(both, 32), at);                            \
    }                                                                                             \
    INLINE __m##W##i sums_##W(__m##W##i pixels) {                                                 \
        const __m##W##i sums = _mm##W##_sad_epu8(pixels, (__m##W##i){0}) |                        \
                               halves_##W(dot_##W(pixels, PLACES, 1), PLACE_AT);                  \
        if (ORDER < 2) return sums;                                                               \
        return sums | halves_##W(squares_##W(pixels), SQUARE_AT);                                 \
    }
FOR_WIDTH(256)

INLINE __m256i first_32(const uint8_t *pixels, int count) {
#ifdef AVX512
    return _mm256_maskz_loadu_epi8(_bzhi_u32(-1, LEAST(count, 32)), pixels);
#else
    const __m256i inside =
        _mm256_cmpgt_epi8(_mm256_set1_epi8(LEAST(count, 32)), *(const __m256i *)PLACES);
    return _mm256_loadu_si256((const __m256i *)pixels) & inside;
#endif
}
#endif

#ifdef AVX512
FOR_WIDTH(512)
enum { LONG_RUN = 256 };

INLINE Peaks peaks_512(__m512i all) {
    const __m256i low = _mm512_castsi512_si256(all), high = _mm512_extracti64x4_epi64(all, 1);
    return peaks_256(_mm256_max_epu8(low, high));
}

// The sums of k^0, k^1 and k^2 for k below n, up to 64.
#define TRIANGLE(n) ((n) * ((n) - 1) / 2)
#define PYRAMID(n) (TRIANGLE(n) * (2 * (n) - 1) / 3)
#define ROW(f) {ALL(f), f(64)}
static const int64_t ONES[3][65] = {ROW(PLACE), ROW(TRIANGLE), ROW(PYRAMID)};

// Takes the whole vectors of a long run before its last, with no sum across lanes for each.
INLINE int long_run(Levels *all, __m512i *peaks, const uint8_t *row, int first, int end) {
    const __m512i zero = {0}, one = _mm512_set1_epi32(1);
    __m512i plain = zero, by_step = zero, by_step_2 = zero, step = zero;
    __m512i by_place = zero, by_both = zero, by_square = zero;
    int x = first;
    for (; end - x > 64; x += 64, step = _mm512_add_epi32(step, one)) {
        const __m512i pixels = _mm512_loadu_si512(row + x), sum = _mm512_sad_epu8(pixels, zero);
        const __m512i placed = dot_512(pixels, PLACES, 1), stepped = _mm512_mul_epu32(sum, step);
        *peaks = _mm512_max_epu8(*peaks, pixels);
        plain += sum, by_step += stepped, by_place = _mm512_add_epi32(by_place, placed);
        if (ORDER < 2) continue;
        by_step_2 += _mm512_mul_epu32(stepped, step);
        by_both = _mm512_add_epi32(by_both, _mm512_mullo_epi32(placed, step));
        by_square = _mm512_add_epi32(by_square, squares_512(pixels));
    }
    const __m512i squares = halves_512(by_square, 0) + halves_512(by_both, 7) + (by_step_2 << 12);
    shifted(all, first, _mm512_reduce_add_epi64(plain),
            _mm512_reduce_add_epi64(halves_512(by_place, 0) + (by_step << 6)),
            _mm512_reduce_add_epi64(squares));
    return x;
}
#endif

// Of the columns from `x` to before `end`, with vectors of `stride` pixels.
INLINE Levels levels_of(const uint8_t *row, int x, int end, int stride) {
    Levels all = {0};
#ifdef AVX512
    if (stride == 64) {
        __m512i peaks = {0};
        if (RARELY(end - x > LONG_RUN)) x = long_run(&all, &peaks, row, x, end);
        do {
            const uint64_t inside = _bzhi_u64(-1, LEAST(end - x, 64));
            const __m512i pixels = _mm512_maskz_loadu_epi8(inside, row + x);
            const __m512i sums = sums_512(pixels);
            unpacked(&all, x, _mm512_castsi512_si256(sums) + _mm512_extracti64x4_epi64(sums, 1));
            peaks = _mm512_max_epu8(peaks, pixels);
        } while (RARELY((x += 64) < end));
        all.peaks = peaks_512(peaks);
        return all;
    }
#endif
#ifdef AVX2
    __m256i peaks = {0};
    do {
        const __m256i pixels = first_32(row + x, end - x);
        unpacked(&all, x, sums_256(pixels));
        peaks = _mm256_max_epu8(peaks, pixels);
    } while (RARELY((x += 32) < end));
    all.peaks = peaks_256(peaks);
#else
    uint8_t peak = 0;
    for (; x < end; x++) shifted(&all, x, row[x], 0, 0), peak = MOST(peak, row[x]);
    all.peaks[0] = peak;
#endif
    return all;
}
