// The blobs of a grey image of SIZE columns, by runs and union-find, with the core's statistics.
// ORDER is 0 for the plain ones, 1 with those of `--depth 8`, and 2 with `--moments 2` too.
#include "kernel.h"
#if ORDER
// GCC would gather a run's numbers into vectors through memory, which stalls.
#pragma GCC optimize("no-tree-slp-vectorize")
#include "levels.h"
#endif

typedef struct {
    uint8_t threshold ALIGNED;  // the pixels above it are foreground
    uint8_t pixels[][SIZE] ALIGNED;
} Image;

#if ORDER
typedef int64_t Lanes __attribute__((vector_size(64)));

typedef struct {
    union {
#if ORDER == 1
        struct { int64_t area, sum_x, sum_y, flux, flux_x, flux_y; };
#else
        struct {
            int64_t area, sum_x, sum_y, sum_xx, sum_xy, sum_yy, unused[2];
            int64_t flux, flux_x, flux_y, flux_xx, flux_xy, flux_yy;
        };
#endif
        Lanes lanes[ORDER];
    };
    Peaks peaks;  // the greatest of them is the `peak`, which is found at the end
    int16_t left, top, right, bottom;
    int32_t parent, peak;
} ALIGNED Blob;
#else
typedef struct {
    int64_t sum_x, sum_y;
    int32_t area;
    int16_t left, top, right, bottom;
    int32_t parent;
} Blob;
#endif

// There is room for a blob for every run that touches none in the row above.
typedef struct {
    int64_t count;
    Blob blobs[] ALIGNED;
} Found;

enum { PAST_THE_END = INT16_MAX };
_Static_assert(SIZE % 64 == 0 && SIZE < PAST_THE_END, "a row is whole words of pixels");

INLINE uint64_t foreground(const uint8_t *pixels, uint8_t threshold) {
#ifdef AVX512
    return _mm512_cmpgt_epu8_mask(_mm512_load_si512(pixels), _mm512_set1_epi8(threshold));
#elif defined(AVX2)
    const __m256i *half = (const __m256i *)pixels, most = _mm256_set1_epi8(threshold);
    uint64_t dark = 0;
    for (int h = 0; h < 2; h++)
        dark |= (uint64_t)(uint32_t)_mm256_movemask_epi8(
                    _mm256_cmpeq_epi8(_mm256_max_epu8(half[h], most), most)) << 32 * h;
    return ~dark;
#else
    uint64_t bright = 0;
    for (int x = 0; x < 64; x++) bright |= (uint64_t)(pixels[x] > threshold) << x;
    return bright;
#endif
}

// The columns at which a row changes: each run's first, then the one after its last. Several are
// written at a time, wanted or not, which costs less than a branch for each. Returns the runs.
INLINE int changes_of(const uint8_t *row, uint8_t threshold, int16_t *columns) {
    int count = 0;
    uint64_t carry = 0;
    for (int x = 0; x < SIZE; x += 64) {
        __builtin_prefetch(row + 2 * SIZE + x);
        const uint64_t bits = foreground(row + x, threshold);
        uint64_t changes = bits ^ (bits << 1 | carry);
        int16_t *next = columns + count;
        const int more = __builtin_popcountll(changes);
        carry = bits >> 63, count += more;
#ifdef AVX512
        const __m512i places = _mm512_maskz_compress_epi8(changes, count_8());
        const __m512i start = _mm512_set1_epi16(x);
        _mm512_storeu_si512(next, start | _mm512_cvtepu8_epi16(_mm512_castsi512_si256(places)));
        if (RARELY(more > 32))
            _mm512_storeu_si512(next + 32,
                                start | _mm512_cvtepu8_epi16(_mm512_extracti64x4_epi64(places, 1)));
#else
        for (; changes; next += 8)
            for (int k = 0; k < 8; k++, changes &= changes - 1)
                next[k] = x + lowest(changes | 1ull << 63);
#endif
    }
    if (carry) columns[count++] = SIZE;
    columns[count] = columns[count + 1] = PAST_THE_END;
    return count / 2;
}

INLINE int32_t root_of(Blob *blobs, int32_t label) {
    while (blobs[label].parent != label)
        label = blobs[label].parent = blobs[blobs[label].parent].parent;
    return label;
}

// How a kernel gets a run's sums: from so many pixels at a time, and perhaps all in a vector.
typedef struct {
    int stride, in_lanes;
} Manner;

#if ORDER && defined(AVX512)
// The sums of pixels whose moments about the column x are m0, m1 and m2. Lane by lane, they are
// m0 (1, x, y, xx, xy, yy) + m1 (0, 1, 0, 2x, y, 0) + m2 (0, 0, 0, 1, 0, 0).
// Without second moments, the first three come twice: plain, and weighted.
INLINE Lanes placed(__m512i m0, __m512i m1, __m512i m2, int column, int row) {
    const __m512i x = _mm512_set1_epi64(column), y = _mm512_set1_epi64(row);
    const __m512i one = _mm512_set1_epi64(1);
    if (ORDER == 1) {
        const __m512i by = _mm512_mask_mov_epi64(_mm512_mask_mov_epi64(one, 0x24, y), 0x12, x);
        const __m512i sums = _mm512_mul_epu32(m0, by);
        return (Lanes)_mm512_mask_add_epi64(sums, 0x12, sums, m1);
    }
    const __m512i first = _mm512_mask_mov_epi64(_mm512_mask_mov_epi64(one, 0x24, y), 0x1a, x);
    const __m512i second = _mm512_mask_mov_epi64(_mm512_mask_mov_epi64(one, 0x30, y), 0x08, x);
    const __m512i slope = _mm512_mask_add_epi64(second, 0x08, x, x);
    const __m512i sums = _mm512_mul_epu32(m0, _mm512_mul_epu32(first, second)) +
                         _mm512_maskz_mul_epu32(0x1a, m1, slope);
    return (Lanes)_mm512_mask_add_epi64(sums, 0x08, sums, m2);
}

// Of a run of at most 64 pixels.
INLINE void weigh_in_lanes(Blob *run, const uint8_t *row, int x, int n, int y) {
    const __m512i pixels = _mm512_maskz_loadu_epi8(_bzhi_u64(-1, n), row + x);
    __m512i sums = sums_512(pixels);
    sums += _mm512_shuffle_i64x2(sums, sums, 0x4e), sums += _mm512_shuffle_i64x2(sums, sums, 0xb1);
    sums += _mm512_shuffle_epi32(sums, 0x4e);
    const __m512i m0 = sums & 0x7fff, m1 = _mm512_srli_epi64(sums, PLACE_AT) & 0xfffff;
    const __m512i n0 = _mm512_set1_epi64(ONES[0][n]), n1 = _mm512_set1_epi64(ONES[1][n]);
#if ORDER == 1
    const __m512i both_0 = _mm512_mask_mov_epi64(m0, 7, n0);
    run->lanes[0] = placed(both_0, _mm512_mask_mov_epi64(m1, 7, n1), m0, x, y);
#else
    run->lanes[0] = placed(n0, n1, _mm512_set1_epi64(ONES[2][n]), x, y);
    run->lanes[1] = placed(m0, m1, _mm512_srli_epi64(sums, SQUARE_AT), x, y);
#endif
    run->peaks = peaks_512(pixels);
}
#endif

INLINE void measure(Blob *run, const uint8_t *row, int first, int end, int y, Manner manner) {
    const int64_t n = end - first;
#if ORDER && defined(AVX512)
    if (manner.in_lanes && !RARELY(n > 64)) return weigh_in_lanes(run, row, first, n, y);
#endif
    const int64_t sum_x = n * (first + end - 1) >> 1, sum_y = n * y;
#if ORDER
    const Levels levels = levels_of(row, first, end, manner.stride);
    const int64_t flux = levels.flux, flux_x = levels.flux_x, flux_y = flux * y;
    run->peaks = levels.peaks;
#endif
#if ORDER == 2
    const int64_t sum_xx = n * first * (end - 1) + (uint64_t)((n - 1) * n * (2 * n - 1)) / 6;
    run->lanes[0] = (Lanes){n, sum_x, sum_y, sum_xx, sum_x * y, sum_y * y};
    run->lanes[1] = (Lanes){flux, flux_x, flux_y, levels.flux_xx, flux_x * y, flux_y * y};
#elif ORDER == 1
    run->lanes[0] = (Lanes){n, sum_x, sum_y, flux, flux_x, flux_y};
#else
    run->area = n, run->sum_x = sum_x, run->sum_y = sum_y;
#endif
}

// All but the top and the bottom.
INLINE void add(Blob *restrict blob, const Blob *restrict part) {
    blob->left = LEAST(blob->left, part->left), blob->right = MOST(blob->right, part->right);
#if ORDER
    for (int k = 0; k < ORDER; k++) blob->lanes[k] += part->lanes[k];
    blob->peaks = greater(blob->peaks, part->peaks);
#else
    blob->area += part->area, blob->sum_x += part->sum_x, blob->sum_y += part->sum_y;
#endif
}

// Pixels touch at their corners too.
INLINE void find(int rows, const Image *restrict data, Found *restrict answer, Manner manner) {
    static int16_t columns[2][SIZE + 66];
    static int32_t labels[2][SIZE / 2];
    Blob *blobs = answer->blobs;
    int32_t used = 0;
    columns[1][0] = columns[1][1] = PAST_THE_END;
    for (int y = 0; y < rows; y++) {
        const int16_t *here = columns[y & 1], *above = columns[~y & 1];
        const int32_t *label_above = labels[~y & 1];
        const int runs = changes_of(data->pixels[y], data->threshold, columns[y & 1]);
        for (int run = 0; run < runs; run++) {
            const int32_t first = here[2 * run], end = here[2 * run + 1];
            Blob own = {.left = first, .top = y, .right = end - 1, .bottom = y, .parent = used};
            // Before the branches below, so that it goes on while a wrong guess is undone.
            measure(&own, data->pixels[y], first, end, y, manner);
            while (above[1] < first) above += 2, label_above++;
            if (above[0] > end) {
                blobs[used] = own;
                labels[y & 1][run] = used++;
                continue;
            }
            const int32_t label = labels[y & 1][run] = root_of(blobs, *label_above);
            Blob *blob = blobs + label;
            add(blob, &own), blob->bottom = y;
            while (above[2] <= end) {
                above += 2;
                Blob *other = blobs + root_of(blobs, *++label_above);
                if (other == blob) continue;
                other->parent = label;
                add(blob, other), blob->top = LEAST(blob->top, other->top);
            }
        }
    }
    int count = 0;
    for (int32_t label = 0; label < used; label++) {
        const int is_root = blobs[label].parent == label;
        blobs[count] = blobs[label];
#if ORDER
        blobs[count].peak = peak_of(blobs[count].peaks);
#endif
        count += is_root;
    }
    answer->count = count;
}
