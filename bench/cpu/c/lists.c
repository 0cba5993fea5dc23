// List ranking. A tail's successor is -1.
#include "kernel.h"

// One walk back from each tail.
EACH(walk, int32_t, int32_t) {
    static int32_t room[1 + SIZE];
    int32_t *before = room + 1;
    memset(before, -1, SIZE * sizeof *before);
    for (int v = 0; v < SIZE; v++) before[data[v]] = v;
    for (int v = 0; v < SIZE; v++)
        if (data[v] < 0)
            for (int cell = v, rank = 0; cell >= 0; cell = before[cell]) answer[cell] = rank++;
}

enum { WALKERS = 8, SPACING = SIZE >= 4096 ? 64 : 16 };

// Every 64th cell, or 16th in a short list, is a ruler, and so is the head.
// Eight walkers go by turns, each from a ruler to the next. In place of a cell's successor they
// note its ruler and its distance from there, so a step touches one cache line. Then the rulers are
// ranked, and one pass in address order adds the two. For up to 65,536 cells.
EACH(interleaved_walkers, int32_t, int32_t) {
    enum { RULERS = SIZE / SPACING + 2 };
    int32_t start[RULERS], after[RULERS], rank[RULERS], stack[RULERS];
    int rulers = 0, tails = 0, head = 0, at[WALKERS], mark[WALKERS];
    for (int v = 0; v < SIZE; v += SPACING) start[rulers++] = v;
    // A single list's head is the one cell that is missing from the successors.
    for (int v = 0; v < SIZE; v++) tails += data[v] < 0, head ^= v ^ data[v], answer[v] = data[v];
    if (tails != 1 || rulers < WALKERS) return walk_one(vertices, edges, data, answer);
    if (~head % SPACING) start[rulers++] = ~head;

    int begun = WALKERS, walking = WALKERS;
    for (int w = 0; w < WALKERS; w++) at[w] = start[w], mark[w] = w << 16;
#define STEP(w)                                                                \
    const int next = answer[at[w]];                                            \
    answer[at[w]] = mark[w]++, at[w] = next;                                   \
    if (!RARELY(!(next & (SPACING - 1)) || next < 0)) continue;               \
    const int note = mark[w] - 1;                                              \
    after[note >> 16] = next < 0 ? -1 : next / SPACING;                        \
    rank[note >> 16] = (note & 0xFFFF) + (next >= 0)
    // While there are rulers enough for all, the number of walkers is a constant.
    while (begun + WALKERS <= rulers) UNROLLED for (int w = 0; w < WALKERS; w++) {
            STEP(w);
            at[w] = start[begun], mark[w] = begun++ << 16;
        }
    while (walking)
        for (int w = 0; w < walking; w++) {
            STEP(w);
            if (begun < rulers) at[w] = start[begun], mark[w] = begun++ << 16;
            else walking--, at[w] = at[walking], mark[w] = mark[walking];
        }

    int depth = 0;
    for (int r = ~head % SPACING ? rulers - 1 : ~head / SPACING; r >= 0; r = after[r])
        stack[depth++] = r;
    for (int total = 0; depth--;) rank[stack[depth]] = total += rank[stack[depth]];
    for (int v = 0; v < SIZE; v++) answer[v] = rank[answer[v] >> 16] - (answer[v] & 0xFFFF);
}
