// Problems on a list of edges.
#include "kernel.h"

// Rem's algorithm with splicing. Returns whether u and v were apart.
INLINE int unite(int32_t *parent, int u, int v) {
    while (parent[u] != parent[v]) {
        if (parent[u] < parent[v]) {
            int swap = u;
            u = v, v = swap;
        }
        const int above = parent[u];
        parent[u] = parent[v];
        if (above == u) return 1;
        u = above;
    }
    return 0;
}

EACH(union_find, int32_t, int32_t) {
    const int32_t *ends = data;
    int32_t *labels = answer;
    for (int v = 0; v < size; v++) labels[v] = v;
    for (int e = 0; e < count; e++) unite(labels, ends[2 * e], ends[2 * e + 1]);
    for (int v = 0; v < size; v++) labels[v] = labels[labels[v]];
}

// Most ends are within two links of their root, so two are followed with no branch.
EACH(union_find_by_roots, int32_t, int32_t) {
    int32_t *parent = answer;
    for (int v = 0; v < size; v++) parent[v] = v;
    for (int e = 0; e < count; e++) {
        const int u = data[2 * e], v = data[2 * e + 1];
        int a = parent[parent[u]], b = parent[parent[v]];
        while (__builtin_expect((parent[a] ^ a) | (parent[b] ^ b), 0))
            a = parent[a] = parent[parent[a]], b = parent[b] = parent[parent[b]];
        parent[u] = parent[v] = parent[a] = parent[b] = a < b ? a : b;
    }
    for (int v = 0; v < size; v++) parent[v] = parent[parent[v]];
}

// Edges are (u, v, rank), in order of their ends. A counting sort by rank keeps that order.
EACH(kruskal, int32_t, int32_t) {
    const int32_t *edges = data;
    int32_t *chosen = answer;
    int32_t *parent = spare, *order = parent + size, *start = order + count, ranks = 0, found = 0;
    for (int e = 0; e < count; e++)
        if (edges[3 * e + 2] >= ranks) ranks = edges[3 * e + 2] + 1;
    memset(start, 0, (ranks + 1) * sizeof *start);
    for (int e = 0; e < count; e++) start[edges[3 * e + 2] + 1]++;
    for (int r = 0; r < ranks; r++) start[r + 1] += start[r];
    for (int e = 0; e < count; e++) order[start[edges[3 * e + 2]]++] = e;
    for (int v = 0; v < size; v++) parent[v] = v, chosen[v] = -1;
    for (int k = 0; k < count && found < size - 1; k++)
        if (unite(parent, edges[3 * order[k]], edges[3 * order[k] + 1])) chosen[found++] = order[k];
}
