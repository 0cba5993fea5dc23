// The blobs of a grey image of SIZE columns, by runs and union-find, with the core's statistics.
#include "kernel.h"

typedef struct {
    uint8_t threshold ALIGNED;  // the pixels above it are foreground
    uint8_t pixels[][SIZE] ALIGNED;
} Image;

typedef struct {
    int64_t sum_x, sum_y;
    int32_t area;
    int16_t left, top, right, bottom;
    int32_t parent;
} Blob;

// There is room for a blob for every run that touches none in the row above.
typedef struct {
    int64_t count;
    Blob blobs[] __attribute__((aligned(32)));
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

// Pixels touch at their corners too.
EACH(runs, Image, Found) {
    static int16_t columns[2][SIZE + 66];
    static int32_t labels[2][SIZE / 2];
    Blob *blobs = answer->blobs;
    int32_t used = 0;
    columns[1][0] = columns[1][1] = PAST_THE_END;
    for (int y = 0, rows = edges; y < rows; y++) {
        const int16_t *here = columns[y & 1], *above = columns[~y & 1];
        const int32_t *label_above = labels[~y & 1];
        const int runs = changes_of(data->pixels[y], data->threshold, columns[y & 1]);
        for (int run = 0; run < runs; run++) {
            const int32_t first = here[2 * run], end = here[2 * run + 1], length = end - first;
            const int64_t sum_x = length * (first + end - 1) >> 1, sum_y = length * y;
            while (above[1] < first) above += 2, label_above++;
            if (above[0] > end) {
                blobs[used] = (Blob){sum_x, sum_y, length, first, y, end - 1, y, used};
                labels[y & 1][run] = used++;
                continue;
            }
            const int32_t label = labels[y & 1][run] = root_of(blobs, *label_above);
            Blob *blob = blobs + label;
            blob->area += length, blob->sum_x += sum_x, blob->sum_y += sum_y, blob->bottom = y;
            blob->left = LEAST(blob->left, first), blob->right = MOST(blob->right, end - 1);
            while (above[2] <= end) {
                above += 2;
                Blob *other = blobs + root_of(blobs, *++label_above);
                if (other == blob) continue;
                other->parent = label;
                blob->area += other->area, blob->sum_x += other->sum_x, blob->sum_y += other->sum_y;
                blob->left = LEAST(blob->left, other->left);
                blob->top = LEAST(blob->top, other->top);
                blob->right = MOST(blob->right, other->right);
            }
        }
    }
    int count = 0;
    for (int32_t label = 0; label < used; label++) {
        const int is_root = blobs[label].parent == label;
        blobs[count] = blobs[label];
        count += is_root;
    }
    answer->count = count;
}
