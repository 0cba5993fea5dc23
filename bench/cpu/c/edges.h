// Lists of edges on up to 65,536 vertices, and union-find on them.
#pragma once
#include "kernel.h"

typedef uint16_t Vertex;
// The lower end is in the low 16 bits, and the higher one above it.
typedef uint32_t Edge;
enum { MOST_EDGES = MOST(8 * SIZE, 1 << 16) };

INLINE void make_sets(Vertex *parent, int vertices) {
    for (int v = 0; v < vertices; v++) parent[v] = v;
}

// No parent is above its child, so one pass upward leads every vertex to its root.
INLINE void flatten(Vertex *parent, int vertices) {
    _Pragma("GCC unroll 8") for (int v = 0; v < vertices; v++) parent[v] = parent[parent[v]];
}

// Rem's algorithm with splicing. Both ways to unite return whether u and v were apart.
INLINE int unite_by_splicing(Vertex *parent, unsigned u, unsigned v) {
    while (parent[u] != parent[v]) {
        if (parent[u] < parent[v]) {
            const unsigned swap = u;
            u = v, v = swap;
        }
        const unsigned above = parent[u];
        parent[u] = parent[v];
        if (above == u) return 1;
        u = above;
    }
    return 0;
}

// Most ends are within two links of their root, so two are followed with no branch.
INLINE int unite_by_roots(Vertex *parent, unsigned u, unsigned v) {
    unsigned a = parent[parent[u]], b = parent[parent[v]];
    while (RARELY((parent[a] ^ a) | (parent[b] ^ b)))
        a = parent[a] = parent[parent[a]], b = parent[b] = parent[parent[b]];
    parent[u] = parent[v] = parent[a] = parent[b] = LEAST(a, b);
    return a != b;
}

// Write each edge between the `labels` of its ends. `to` may be `from`.
INLINE void relabel(const Vertex *labels, const Edge *from, int edges, Edge *to) {
    _Pragma("GCC unroll 8") for (int e = 0; e < edges; e++) {
        const Edge edge = from[e];
        to[e] = labels[edge & 0xFFFF] | (Edge)labels[edge >> 16] << 16;
    }
}

// Drop the loops, and put the lower end of the others first. Whatever is `beside` the edges, if
// anything, moves with them. Returns how many are left. Both lists need room for 16 more.
INLINE int drop_loops(Edge *list, int edges, uint32_t *beside) {
    int kept = 0, e = 0;
#ifdef AVX512
    for (; e + 16 <= edges; e += 16) {
        const __m512i some = _mm512_loadu_si512(list + e), turned = _mm512_rol_epi32(some, 16);
        const __mmask16 apart = _mm512_cmpneq_epi32_mask(some, turned);
        _mm512_storeu_si512(list + kept,
                            _mm512_maskz_compress_epi32(apart, _mm512_max_epu32(some, turned)));
        if (beside)
            _mm512_storeu_si512(beside + kept,
                                _mm512_maskz_compress_epi32(apart, _mm512_loadu_si512(beside + e)));
        kept += __builtin_popcount(apart);
    }
#endif
    for (; e < edges; e++) {
        const Edge edge = list[e], turned = edge << 16 | edge >> 16;
        list[kept] = MOST(edge, turned);
        if (beside) beside[kept] = beside[e];
        kept += edge != turned;
    }
    return kept;
}
