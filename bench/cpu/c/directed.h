// Searches in a directed graph of up to 64 vertices.
#pragma once
#include "warshall.h"

// The vertices with an arc into `targets`.
INLINE Row pointing_into(const Row *rows, Row targets) {
#if defined(AVX512) && SIZE == 64
    const __m512i *eight = (const __m512i *)rows, wanted = _mm512_set1_epi64(targets);
    __mmask16 found[4];
    UNROLLED for (int r = 0; r < 4; r++) found[r] =
        _mm512_kunpackb(_mm512_test_epi64_mask(eight[2 * r + 1], wanted),
                        _mm512_test_epi64_mask(eight[2 * r], wanted));
    return _mm512_kunpackd(_mm512_kunpackw(found[3], found[2]),
                           _mm512_kunpackw(found[1], found[0]));
#elif defined(AVX2) && SIZE == 64
    typedef uint64_t Four __attribute__((vector_size(32)));
    Four found = {0};
    UNROLLED for (int r = 0; r < 16; r++) found |=
        ~(Four)((((const Four *)rows)[r] & targets) == 0) & (Four){1, 2, 4, 8} << 4 * r;
    return found[0] | found[1] | found[2] | found[3];
#else
    Row found = 0;
    for (int v = 0; v < SIZE; v++) found |= (Row)((rows[v] & targets) != 0) << v;
    return found;
#endif
}

// The vertices with an arc from `sources`.
INLINE Row pointed_at(const Row *rows, Row sources) {
#if defined(AVX512) && SIZE == 64
    __m512i found = _mm512_setzero_si512();
    UNROLLED for (int r = 0; r < 8; r++) found =
        _mm512_mask_or_epi64(found, sources >> 8 * r, found, ((const __m512i *)rows)[r]);
    return _mm512_reduce_or_epi64(found);
#else
    Row found = 0;
    for (; sources; sources &= sources - 1) found |= rows[lowest(sources)];
    return found;
#endif
}

// Whether vertex 0 reaches all in three steps, and all reach it in three, as in a dense graph.
INLINE int is_plainly_strong(const Row *rows) {
    const Row near = rows[0] | 1, forward = near | pointed_at(rows, near);
    Row back = 1 | pointing_into(rows, 1);
    back |= pointing_into(rows, back);
    if (!RARELY((forward & back) != ALL)) return 1;
    return ((forward | pointed_at(rows, forward)) & (back | pointing_into(rows, back))) == ALL;
}

// Whether that holds for each of several graphs.
INLINE int are_plainly_strong(const Input *in) {
    for (int g = 0; g < SEVERAL; g++)
        if (!is_plainly_strong(in[g].data)) return 0;
    return 1;
}
