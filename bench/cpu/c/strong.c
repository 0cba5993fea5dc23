// Strong components of a matrix of up to 64 vertices. A vertex's label is its component's lowest.
#include "directed.h"

// Gabow's path-based search. `below[d]` is all the vertices of the open components before the d-th.
EACH(path_based, Row, uint8_t) {
    Row unseen = ALL, closed = 0, below[SIZE + 1];
    uint8_t path[SIZE + 1], root[SIZE + 1];
    int depth = 0, open = 0;
    while (unseen || depth) {
        const Row next = (depth ? data[path[depth]] : ALL) & unseen, live = ~unseen & ~closed;
        if (next) {
            const int v = lowest(next);
            unseen ^= 1ull << v;
            path[++depth] = root[++open] = v;
            below[open] = live;
            while (data[v] & below[open]) open--;
        } else if (root[open] == path[depth--]) {
            const Row members = live & ~below[open--];
            closed |= members;
            for (Row bits = members; bits; bits &= bits - 1) answer[lowest(bits)] = lowest(members);
        }
    }
}

// Drop the vertices that lead nowhere or that nothing leads to, then split off a component by
// searching both ways. It is quadratic at worst, and quick on random graphs.
EACH(trim_and_search, Row, uint8_t) {
    for (int v = 0; v < SIZE; v++) answer[v] = v;
    for (Row left = ALL;;) {
        for (Row before = 0; left != before;)
            before = left, left &= pointing_into(data, left) & pointed_at(data, left);
        if (!left) return;
        const int v = lowest(left);
        Row forward = 1ull << v, back = forward;
        for (Row before = 0; forward != before;)
            before = forward, forward |= pointed_at(data, forward) & left;
        for (Row before = 0; back != before && back != forward;)
            before = back, back |= pointing_into(data, back) & forward;
        for (Row bits = back; bits; bits &= bits - 1) answer[lowest(bits)] = v;
        left &= ~back;
    }
}

// Cut each row of a closure down to its strong component, or at least to that one's lowest.
INLINE void keep_mutual(Row *reach) {
#if defined(AVX512) && SIZE == 64
    // Transpose by blocks of 8 x 8 bits: gather each block into a word, turn it with GFNI, exchange
    // the words across the vectors, and spread them into rows again.
    const __m512i byte = count_8(), seven = _mm512_set1_epi8(7);
    const __m512i spread =
        _mm512_slli_epi16(byte & seven, 3) | (_mm512_srli_epi16(byte, 3) & seven);
    const __m512i gather = spread ^ _mm512_set1_epi8(56);
    const __m512i word = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
    __m512i *rows = (__m512i *)reach, blocks[8];
    UNROLLED for (int r = 0; r < 8; r++) blocks[r] = _mm512_gf2p8affine_epi64_epi8(
        _mm512_set1_epi64(0x8040201008040201), _mm512_permutexvar_epi8(gather, rows[r]), 0);
    UNROLLED for (int step = 1; step < 8; step *= 2) UNROLLED for (int r = 0; r < 8; r++) {
        if (r & step) continue;
        const __m512i a = blocks[r], b = blocks[r + step], other = word ^ _mm512_set1_epi64(step);
        const __mmask8 upper = step == 1 ? 0xAA : step == 2 ? 0xCC : 0xF0;
        blocks[r] = _mm512_mask_permutexvar_epi64(a, upper, other, b);
        blocks[r + step] = _mm512_mask_permutexvar_epi64(b, (__mmask8)~upper, other, a);
    }
    UNROLLED for (int r = 0; r < 8; r++) rows[r] &= _mm512_permutexvar_epi8(spread, blocks[r]);
#elif defined(AVX512) && SIZE == 16
    // Two vertices reach each other just when their rows are equal.
    const __m512i earlier = _mm512_conflict_epi32(_mm512_cvtepu16_epi32(*(__m256i *)reach));
    const __m512i own = _mm512_sllv_epi32(_mm512_set1_epi32(1), COUNT_32);
    *(__m256i *)reach = _mm512_cvtepi32_epi16(earlier | own);
#else
    // Transpose by exchanging ever smaller blocks.
    Row turned[SIZE], low = ALL;
    memcpy(turned, reach, sizeof turned);
    UNROLLED for (int step = SIZE / 2; step; step /= 2) {
        low ^= low << step;
        for (int block = 0; block < SIZE; block += 2 * step)
            for (int v = block; v < block + step; v++) {
                const Row moved = (turned[v] >> step ^ turned[v + step]) & low;
                turned[v] ^= moved << step, turned[v + step] ^= moved;
            }
    }
    for (int v = 0; v < SIZE; v++) reach[v] &= turned[v];
#endif
}

INLINE void label_several(const Input *in) {
    Row reach[SEVERAL * SIZE] ALIGNED;
    close_several(in->data, reach);
    for (int g = 0; g < SEVERAL; g++) keep_mutual(reach + g * SIZE);
    lowest_of_several(reach, in->answer);
}

KERNEL(warshall) {
    for (int k = 0; k < inputs; k += SEVERAL) label_several(in + k);
}

// A dense graph is nearly always one strong component, which a few steps of a search can show.
KERNEL(search_or_warshall) {
    for (int k = 0; k < inputs; k += SEVERAL)
        if (are_plainly_strong(in + k)) memset(in[k].answer, 0, SEVERAL * SIZE);
        else label_several(in + k);
}
