// The blobs of an image on one CPU core, by runs and union-find, with the core's statistics.
#include <stdint.h>

typedef struct {
    int64_t sum_x, sum_y;
    int32_t area;
    int16_t left, top, right, bottom;
    int32_t parent;
} Blob;

#define MOST_COLUMNS 16384
#define LEAST(a, b) ((a) < (b) ? (a) : (b))
#define MOST(a, b) ((a) > (b) ? (a) : (b))

// The columns at which a row changes: each run's first, then the one after its last. Eight are
// written at a time, wanted or not, which costs less than a branch for each.
static inline int edges_of(const uint64_t *row, int words, int32_t *edges) {
    int count = 0;
    uint64_t carry = 0;
    for (int w = 0; w < words; w++) {
        uint64_t changes = row[w] ^ (row[w] << 1 | carry);
        carry = row[w] >> 63;
        int32_t *next = edges + count;
        count += __builtin_popcountll(changes);
        for (; changes; next += 8)
            for (int k = 0; k < 8; k++, changes &= changes - 1)
                next[k] = 64 * w + __builtin_ctzll(changes | 1ull << 63);
    }
    if (carry) edges[count++] = 64 * words;
    edges[count] = edges[count + 1] = INT32_MAX;
    return count / 2;
}

static inline int32_t root_of(Blob *blobs, int32_t label) {
    while (blobs[label].parent != label)
        label = blobs[label].parent = blobs[blobs[label].parent].parent;
    return label;
}

// `bits` has `words` words for each row, and `blobs` room for every run. Pixels touch at their
// corners too. Returns the number of blobs, which it leaves at the front.
int find_blobs(const uint64_t *bits, int words, int rows, Blob *blobs) {
    static int32_t edges[2][MOST_COLUMNS + 16], labels[2][MOST_COLUMNS / 2];
    int32_t used = 0;
    edges[1][0] = edges[1][1] = INT32_MAX;
    for (int y = 0; y < rows; y++) {
        const int32_t *here = edges[y & 1], *above = edges[~y & 1], *label_above = labels[~y & 1];
        const int runs = edges_of(bits + y * words, words, edges[y & 1]);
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
    return count;
}
