// All distances among up to 32 vertices, by Floyd and Warshall's algorithm on bytes that saturate.
// 255 is no path, or too long a one.
#include "kernel.h"

EACH(floyd, uint8_t, uint8_t) {
    memcpy(answer, data, SIZE * SIZE);
    for (int k = 0; k < SIZE; k++) {
        uint8_t pivot[SIZE];
        memcpy(pivot, answer + SIZE * k, SIZE);
        for (uint8_t *row = answer; row < answer + SIZE * SIZE; row += SIZE) {
            const uint8_t to_pivot = row[k], room = 255 - to_pivot;
            for (int v = 0; v < SIZE; v++) {
                const uint8_t through = to_pivot + LEAST(pivot[v], room);
                row[v] = LEAST(row[v], through);
            }
        }
    }
}

#ifdef AVX512
// The whole matrix stays in registers. Small ones go by turns, so that 16 registers are at work.
KERNEL(floyd_in_registers) {
    enum { VECTORS = SIZE * SIZE / 64, TURNS = 16 / VECTORS, ROWS_PER_VECTOR = 64 / SIZE };
    const __m512i column = count_8() & _mm512_set1_epi8(SIZE - 1), row_start = count_8() ^ column;
    for (; inputs; inputs -= TURNS, in += TURNS) {
        __m512i rows[TURNS][VECTORS];
        UNROLLED for (int r = 0; r < 16; r++) rows[r / VECTORS][r % VECTORS] =
            ((const __m512i *)in->data)[r];
        UNROLLED for (int k = 0; k < SIZE; k++) UNROLLED for (int g = 0; g < TURNS; g++) {
            const __m512i to_pivot = row_start | _mm512_set1_epi8(k);
            const __m512i pivot =
                _mm512_permutexvar_epi8(column | _mm512_set1_epi8(k % ROWS_PER_VECTOR * SIZE),
                                        rows[g][k / ROWS_PER_VECTOR]);
            UNROLLED for (int r = 0; r < VECTORS; r++) rows[g][r] = _mm512_min_epu8(
                rows[g][r],
                _mm512_adds_epu8(SIZE > 16 ? _mm512_permutexvar_epi8(to_pivot, rows[g][r])
                                           : _mm512_shuffle_epi8(rows[g][r], to_pivot),
                                 pivot));
        }
        UNROLLED for (int r = 0; r < 16; r++) ((__m512i *)in->answer)[r] =
            rows[r / VECTORS][r % VECTORS];
    }
}
#endif

#ifdef AVX2
#if defined(AVX512) && SIZE >= 16
typedef __m512i Vector;
#define OP(name) _mm512_##name
#else
typedef __m256i Vector;
#define OP(name) _mm256_##name
#endif
enum { PARTS = 4 * SIZE / sizeof(Vector), PIVOTS = sizeof(Vector) / 8 };
// A row of four matrices, whose bytes are interleaved.
typedef union {
    Vector part[PARTS];
    uint32_t cell[SIZE];
} Rows;

// Lower `row` by the paths through a pivot.
INLINE void relax(Vector *row, uint32_t to_pivot, const Vector *pivot) {
    UNROLLED for (int p = 0; p < PARTS; p++) row[p] =
        OP(min_epu8)(row[p], OP(adds_epu8)(OP(set1_epi32)(to_pivot), pivot[p]));
}

// With four matrices interleaved, a plain load spreads their distances to a pivot over a vector,
// and no shuffle is needed. Several pivots share a pass: once they are closed among themselves, a
// row needs only its old columns.
KERNEL(floyd_interleaved) {
    enum { CELLS = SIZE * SIZE };
    for (; inputs; inputs -= 4, in += 4) {
        const uint8_t *restrict data = in->data;
        uint8_t *restrict answer = in->answer;
        Rows rows[SIZE];
        uint8_t *bytes = (uint8_t *)rows;
        for (int c = 0; c < CELLS; c++)
            UNROLLED for (int g = 0; g < 4; g++) bytes[4 * c + g] = data[g * CELLS + c];
        for (int k = 0; k < SIZE; k += PIVOTS) {
            Vector pivots[PIVOTS][PARTS];
            UNROLLED for (int p = 0; p < PIVOTS; p++) UNROLLED for (int h = 0; h < PARTS; h++)
                pivots[p][h] = rows[k + p].part[h];
            UNROLLED for (int p = 0; p < PIVOTS; p++) UNROLLED for (int r = 0; r < PIVOTS; r++) {
                if (r == p) continue;
                relax(pivots[r], ((volatile Rows *)rows)[k + r].cell[k + p], pivots[p]);
                UNROLLED for (int h = 0; h < PARTS; h++) rows[k + r].part[h] = pivots[r][h];
            }
            for (int other = PIVOTS; other < SIZE; other++) {
                Rows *row = rows + (k + other) % SIZE;
                Vector lowered[PARTS];
                UNROLLED for (int h = 0; h < PARTS; h++) lowered[h] = row->part[h];
                UNROLLED for (int p = 0; p < PIVOTS; p++)
                    relax(lowered, row->cell[k + p], pivots[p]);
                UNROLLED for (int h = 0; h < PARTS; h++) row->part[h] = lowered[h];
            }
        }
        for (int c = 0; c < CELLS; c++)
            UNROLLED for (int g = 0; g < 4; g++) answer[g * CELLS + c] = bytes[4 * c + g];
    }
}
#endif
