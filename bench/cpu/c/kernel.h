// What one CPU core does with the cores' inputs. A kernel answers a batch of inputs of one size.
#pragma once
#include <stdint.h>
#include <string.h>
#ifdef __AVX2__
#include <immintrin.h>
#endif

typedef struct {
    const void *data;
    int64_t count;  // the edges in a list of them
    void *answer;
} Input;

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")
#define KERNEL(name) void name(int size, const Input *in, int inputs, void *spare)

// A kernel whose body answers one input.
#define EACH(name, Data, Answer)                                                         \
    INLINE void name##_one(int, int, const Data *restrict, Answer *restrict, void *);    \
    KERNEL(name) {                                                                       \
        for (int k = 0; k < inputs; k++)                                                 \
            name##_one(size, in[k].count, in[k].data, in[k].answer, spare);              \
    }                                                                                    \
    INLINE void name##_one(int size, int count, const Data *restrict data,               \
                           Answer *restrict answer, void *spare)

// A search waits for its own loads, so some kernels take steps in this many inputs by turns.
// A batch is a multiple of it.
enum { TURNS = 4 };

INLINE int lowest(uint64_t bits) { return __builtin_ctzll(bits); }
INLINE uint64_t first_bits(int count) { return count < 64 ? (1ull << count) - 1 : ~0ull; }
