// What every kernel shares. A file holds the kernels of one problem, and is compiled for one SIZE.
// Each takes a batch of inputs, which lie one after another in memory, as do their answers.
#pragma once
#include <stdint.h>
#include <string.h>

#ifdef __AVX2__
#define AVX2 1
#include <immintrin.h>
#endif
// AVX-512 as it has been since Ice Lake and Zen 4.
#if __AVX512BW__ && __AVX512VL__ && __AVX512VBMI__ && __AVX512VBMI2__ && __AVX512VPOPCNTDQ__ && \
    __GFNI__
#define AVX512 1
#endif

typedef struct {
    const void *data;
    void *answer;
    int32_t vertices, edges;  // or an image's columns and rows
} Input;

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 64")
#define ALIGNED __attribute__((aligned(64)))
#define RARELY(condition) __builtin_expect(!!(condition), 0)
#define LEAST(a, b) ((a) < (b) ? (a) : (b))
#define MOST(a, b) ((a) > (b) ? (a) : (b))

// The benchmark finds the kernels by these two macros.
#define KERNEL(name) void name(const Input *in, int inputs)
// A kernel whose body answers one input.
#define EACH(name, Data, Answer)                                              \
    static void name##_one(int, int, const Data *restrict, Answer *restrict); \
    KERNEL(name) {                                                            \
        for (int k = 0; k < inputs; k++)                                      \
            name##_one(in[k].vertices, in[k].edges, in[k].data, in[k].answer); \
    }                                                                         \
    static void name##_one(int vertices, int edges, const Data *restrict data, \
                           Answer *restrict answer)

void repeat(KERNEL((*kernel)), int times, const Input *in, int inputs) {
    while (times--) kernel(in, inputs);
}

INLINE int lowest(uint64_t bits) { return __builtin_ctzll(bits); }

#ifdef AVX512
// Each lane's own number.
#define COUNT_32 _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)
INLINE __m512i count_16(void) {
    return _mm512_mullo_epi32(COUNT_32, _mm512_set1_epi32(0x20002)) | _mm512_set1_epi32(0x10000);
}
INLINE __m512i count_8(void) {
    return _mm512_mullo_epi32(COUNT_32, _mm512_set1_epi32(0x04040404)) |
           _mm512_set1_epi32(0x03020100);
}
// The place of each word's lowest 1, or 64.
INLINE __m512i lowest_64(__m512i words) {
    return _mm512_popcnt_epi64(~words & _mm512_add_epi64(words, _mm512_set1_epi64(-1)));
}
#endif
