// The decoder's recurrence, on 32 shots at a time: each has a 16-bit lane of every score.
// model.h has the model's tables, and the step as straight-line code. A score is a gain above the
// flip of the one observable. A batch is sorted by its shots' numbers of defects, so that the lanes
// finish together.
#include "kernel.h"
#include "model.h"

#define LANES 32
#define BATCH 2048
#define NO_DEFECT -30000  // the rank of what comes before a shot's first defect

typedef uint16_t Scores __attribute__((vector_size(2 * LANES)));
typedef int16_t Ranks __attribute__((vector_size(2 * LANES)));

INLINE Scores greater(Scores a, Scores b) {
#ifdef AVX512
    return (Scores)_mm512_max_epu16((__m512i)a, (__m512i)b);
#else
    for (int lane = 0; lane < LANES; lane++) a[lane] = MOST(a[lane], b[lane]);
    return a;
#endif
}

// Each lane's gain and flip for a partner. Each row begins with a zero, for no partner.
INLINE Scores look_up(Scores row, Ranks rank, Ranks partner) {
    Scores apart = (Scores)(rank - partner), words;
    apart &= (Scores)(apart <= SPAN);
#ifdef AVX512
    __m512i rows = (__m512i)row, columns = (__m512i)apart, low = _mm512_set1_epi32(0xffff);
    __m512i even = _mm512_madd_epi16(rows, _mm512_set1_epi32(STRIDE));
    __m512i odd = _mm512_madd_epi16(rows, _mm512_set1_epi32(STRIDE << 16));
    even = _mm512_i32gather_epi32(_mm512_add_epi32(even, columns & low), gains, 1);
    odd = _mm512_i32gather_epi32(_mm512_add_epi32(odd, _mm512_srli_epi32(columns, 16)), gains, 1);
    words = (Scores)_mm512_mask_blend_epi16(0xaaaaaaaa, even, _mm512_slli_epi32(odd, 16)) & 0xff;
#else
    for (int lane = 0; lane < LANES; lane++) words[lane] = gains[row[lane] * STRIDE + apart[lane]];
#endif
    return words;
}

static void step(const Scores *restrict old, Scores *restrict new, const Scores *restrict words) {
    Scores gain[WINDOW], flip[WINDOW];
    UNROLLED for (int age = 0; age < WINDOW; age++) {
        gain[age] = words[age] & 0xfe, flip[age] = words[age] & 1;
    }
#define PAIRED(source, age) ((old[source] + gain[age]) ^ flip[age])
// Left alone, the compiler keeps old scores for later states, and spills the gains to make room.
#define SCORE(state, best) new[state] = best; __asm__ volatile("" ::: "memory")
    STEP
}

INLINE uint64_t defects_in(const uint8_t *shot, int word) {
    uint64_t bits;
    memcpy(&bits, shot + 8 * word, 8);
    return bits & watched[word];
}

#ifdef AVX512
INLINE void list(uint16_t *found, __m256i places, int word) {
    Scores numbers = (Scores)_mm512_cvtepu8_epi16(places) + (uint16_t)(64 * word);
    memcpy(found, &numbers, sizeof numbers);
}
#endif

static void decode_some(const uint8_t *shots, const uint16_t *which, int most, uint8_t *flips) {
    static Ranks ranks[WINDOW + WATCHED];
    static Scores rows[WATCHED], scores[2][STATES];
    uint8_t alone[LANES];
    for (int k = 0; k < WINDOW + most; k++) ranks[k] = (Ranks){0} + NO_DEFECT;
    memset(rows, 0, most * sizeof *rows);
    for (int lane = 0; lane < LANES; lane++) {
        const uint8_t *shot = shots + which[lane] * 8 * WORDS;
        // Branching on each word's defects would be guessed wrong, so they are listed first.
        uint16_t found[WATCHED + 64];
        int count = 0, flip = 0;
        UNROLLED for (int word = 0; word < WORDS; word++) {
            uint64_t bits = defects_in(shot, word);
#ifdef AVX512
            __m512i places = _mm512_maskz_compress_epi8(bits, count_8());
            list(found + count, _mm512_castsi512_si256(places), word);
            if (RARELY(__builtin_popcountll(bits) > 32))
                list(found + count + 32, _mm512_extracti64x4_epi64(places, 1), word);
            count += __builtin_popcountll(bits);
#else
            for (; bits; bits &= bits - 1) found[count++] = 64 * word + lowest(bits);
#endif
        }
        for (int k = 0; k < count; k++) {
            const Detector detector = detectors[found[k]];
            ranks[WINDOW + most - count + k][lane] = detector.rank;
            rows[most - count + k][lane] = detector.row;
            flip ^= detector.flip;
        }
        alone[lane] = flip;
    }
    memset(scores[0], 0, sizeof scores[0]);
    for (int k = 0; k < most; k++) {
        Scores words[WINDOW] = {0};
        for (int age = 0; age < LEAST(WINDOW, k); age++)
            words[age] = look_up(rows[k], ranks[WINDOW + k], ranks[WINDOW + k - 1 - age]);
        step(scores[k & 1], scores[~k & 1], words);
    }
    for (int lane = 0; lane < LANES; lane++)
        flips[which[lane]] = alone[lane] ^ (scores[most & 1][0][lane] & 1);
}

// A shot is WORDS words of 64 detectors.
void decode(const uint8_t *shots, int count, uint8_t *flips) {
    for (; count > 0; shots += BATCH * 8 * WORDS, flips += BATCH, count -= BATCH) {
        const int size = LEAST(count, BATCH);
        uint16_t defects[BATCH], order[BATCH + LANES], starts[WATCHED + 2] = {0};
        for (int k = 0; k < size; k++) {
            defects[k] = 0;
            UNROLLED for (int word = 0; word < WORDS; word++)
                defects[k] += __builtin_popcountll(defects_in(shots + k * 8 * WORDS, word));
            starts[defects[k] + 1]++;
        }
        for (int k = 0; k < WATCHED; k++) starts[k + 1] += starts[k];
        for (int k = 0; k < size; k++) order[starts[defects[k]]++] = k;
        for (int k = size; k < size + LANES; k++) order[k] = order[size - 1];
        for (int k = 0; k < size; k += LANES)
            decode_some(shots, order + k, defects[order[k + LANES - 1]], flips);
    }
}
