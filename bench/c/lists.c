// List ranking. A tail's successor is -1.
#include "kernel.h"

// One walk back from each tail.
EACH(walk, int32_t, int32_t) {
    int32_t *before = (int32_t *)spare + 1;
    memset(before, -1, size * sizeof *before);
    for (int v = 0; v < size; v++) before[data[v]] = v;
    for (int v = 0; v < size; v++)
        if (data[v] < 0)
            for (int cell = v, rank = 0; cell >= 0; cell = before[cell]) answer[cell] = rank++;
}

enum { WALKERS = 16, SPACING = 128, UNKNOWN = -2 };

// Every 128th cell is a ruler, and so is each head. Sixteen walkers go by turns, each from a ruler
// to the next, and note in each cell its ruler and its distance from there. Then the rulers are
// ranked, and one pass in address order adds the two. For up to 65,536 cells.
EACH(interleaved_walkers, int32_t, int32_t) {
    int32_t *start = spare, *after = start + size, *rank = after + size, *stack = rank + size;
    uint32_t *note = (uint32_t *)answer, mark[WALKERS];
    int rulers = 0, tails = 0, head = 0, at[WALKERS];
    for (int v = 0; v < size; v += SPACING) start[rulers++] = v;
    // A single list's head is the one cell that is missing from the successors.
    for (int v = 0; v < size; v++) tails += data[v] < 0, head ^= v ^ data[v];
    if (tails != 1) return walk_one(size, count, data, answer, spare);
    if (~head % SPACING) start[rulers++] = ~head;
    for (int r = 0; r < rulers; r++) after[r] = UNKNOWN;

    // A walker with nothing left to do begins again at some ruler, which changes nothing.
    for (int w = 0; w < WALKERS; w++)
        at[w] = start[w % rulers], mark[w] = (uint32_t)(w % rulers) << 16;
    for (int begun = WALKERS, done = 0; done < rulers;) UNROLLED for (int w = 0; w < WALKERS; w++) {
            const int next = data[at[w]];
            note[at[w]] = mark[w]++;
            at[w] = next;
            if (__builtin_expect(next % SPACING != 0 && next >= 0, 1)) continue;
            const int ruler = (mark[w] - 1) >> 16, fresh = begun < rulers ? begun++ : ruler;
            done += after[ruler] == UNKNOWN;
            after[ruler] = next < 0 ? -1 : next / SPACING;
            rank[ruler] = ((mark[w] - 1) & 0xFFFF) + (next >= 0);
            at[w] = start[fresh], mark[w] = (uint32_t)fresh << 16;
        }

    int depth = 0;
    for (int r = ~head % SPACING ? rulers - 1 : ~head / SPACING; r >= 0; r = after[r])
        stack[depth++] = r;
    for (int total = 0; depth--;) rank[stack[depth]] = total += rank[stack[depth]];
    for (int v = 0; v < size; v++) answer[v] = rank[note[v] >> 16] - (note[v] & 0xFFFF);
}
