// Connected components of a matrix of up to 256 vertices. A label is the component's lowest vertex.
#include "kernel.h"

#if SIZE <= 64
#include "warshall.h"
#else
typedef uint64_t Row;  // a part of one
#define ALL (~0ull)
#endif
enum { WORDS = (SIZE + 63) / 64 };

// A level at a time, so that the loads of a level's rows overlap. It stops once all are reached.
EACH(search_by_levels, Row, uint8_t) {
    Row unseen[WORDS];
    for (int w = 0; w < WORDS; w++) unseen[w] = ALL;
    memset(answer, 0, SIZE);
    for (int at = 0; at < WORDS; at++)
        while (unseen[at]) {
            const int leader = 64 * at + lowest(unseen[at]);
            Row level[WORDS] = {0}, any = 1;
            unseen[at] ^= level[at] = 1ull << leader % 64;
            while (any) {
                Row left[WORDS];
                for (int k = 0; k < WORDS; k++) left[k] = unseen[k];
                for (int w = 0; w < WORDS; w++)
                    for (Row bits = level[w]; bits; bits &= bits - 1) {
                        const int v = 64 * w + lowest(bits);
                        Row missing = leader;
                        answer[v] = leader;
                        for (int k = 0; k < WORDS; k++) missing |= left[k] &= ~data[v * WORDS + k];
                        if (!missing) return;  // the graph is connected
                    }
                any = 0;
                for (int k = 0; k < WORDS; k++)
                    any |= level[k] = unseen[k] ^ left[k], unseen[k] = left[k];
            }
        }
}

#if SIZE <= 64
KERNEL(warshall) {
    for (int k = 0; k < inputs; k += SEVERAL) {
        Row reach[SEVERAL * SIZE] ALIGNED;
        close_several(in[k].data, reach);
        lowest_of_several(reach, in[k].answer);
    }
}

// One vertex per step and no branch, in several graphs by turns.
KERNEL(search_by_turns) {
    enum { TURNS = 4 };
    for (; inputs; inputs -= TURNS, in += TURNS) {
        const Row *rows = in->data;
        uint8_t *labels = in->answer;
        uint64_t reached[TURNS] = {0}, waiting[TURNS];
        int leader[TURNS] = {0};
        UNROLLED for (int g = 0; g < TURNS; g++) waiting[g] = ALL;
        for (int step = 0; step < SIZE; step++) UNROLLED for (int g = 0; g < TURNS; g++) {
            const uint64_t frontier = reached[g] & waiting[g], begins = -(uint64_t)!frontier;
            const int v = lowest(frontier | (waiting[g] & begins));
            leader[g] ^= (leader[g] ^ v) & begins;
            labels[g * SIZE + v] = leader[g];
            reached[g] |= rows[g * SIZE + v];
            waiting[g] ^= 1ull << v;
        }
    }
}

#elif defined(AVX2) && SIZE == 256
typedef union {
    __m256i vector;
    uint64_t word[4];
} Set;

// The search of one graph. `done` has the isolated vertices and the components that are whole.
typedef struct {
    Set frontier, seen, done;
    const __m256i *rows;
    uint8_t *labels;
    int64_t leader;
} Search;

// Label the component that has just ended, and begin the next one, if there is one.
INLINE int next_component(Search *s) {
    const Set members = {s->seen.vector & ~s->done.vector};
    for (int w = 0; w < 4; w++)
#ifdef AVX512
        ((__m512i *)s->labels)[w] =
            _mm512_mask_set1_epi8(((__m512i *)s->labels)[w], members.word[w], s->leader);
#else
        for (uint64_t bits = members.word[w]; bits; bits &= bits - 1)
            s->labels[64 * w + lowest(bits)] = s->leader;
#endif
    s->done = s->seen;
    const unsigned open =
        ~_mm256_movemask_epi8(_mm256_cmpeq_epi8(s->seen.vector, _mm256_set1_epi8(-1)));
    if (!open) return 0;
    s->leader = 8 * lowest(open) + lowest(~((uint8_t *)&s->seen)[lowest(open)]);
    // The leader has a neighbour, which will bring the leader itself into the frontier.
    s->frontier.vector = s->rows[s->leader];
    s->seen.vector |= s->frontier.vector;
    return 1;
}

INLINE int begin(Search *s, const Input *in) {
    s->rows = in->data, s->labels = in->answer, s->leader = 0;
    for (int v = 0; v < SIZE; v++) s->labels[v] = v;
    typedef uint64_t Two __attribute__((vector_size(64)));
    Two linked = {0};
    UNROLLED for (int v = 0; v < SIZE / 2; v++) linked |= ((const Two *)s->rows)[v];
    for (int w = 0; w < 4; w++) s->seen.word[w] = ~(linked[w] | linked[4 + w]);
    s->done = s->seen;
    return next_component(s);
}

// Take a vertex from each quarter of the frontier. An empty quarter takes the leader again.
INLINE int step(Search *s) {
    const __m256i frontier = s->frontier.vector, seen = s->seen.vector;
    const __m256i less = _mm256_add_epi64(frontier, _mm256_set1_epi64x(-1));
    __m256i reached = _mm256_setzero_si256();
#ifdef AVX512
    const volatile Set taken = {_mm256_slli_epi64(
        _mm256_mask_add_epi64(_mm256_set1_epi64x(s->leader),
                              _mm256_test_epi64_mask(frontier, frontier),
                              _mm256_popcnt_epi64(~frontier & less),
                              _mm256_setr_epi64x(0, 64, 128, 192)), 5)};
    UNROLLED for (int w = 0; w < 4; w++) reached |=
        *(const __m256i *)((const char *)s->rows + taken.word[w]);
#else
    UNROLLED for (int w = 0; w < 4; w++) {
        const uint64_t word = s->frontier.word[w], empty = -(uint64_t)!word;
        reached |= s->rows[((64 * w + _tzcnt_u64(word)) & ~empty) | (s->leader & empty)];
    }
#endif
    const __m256i next = (frontier & less) | (reached & ~seen);
    s->frontier.vector = next, s->seen.vector = seen | reached;
    return !_mm256_testz_si256(next, next);
}

// Several graphs go by turns, and one that ends makes room for the next.
KERNEL(search_by_turns) {
    enum { TURNS = 8 };
    Search searches[TURNS];
    int begun = 0, going = 0;
    for (;;) {
        while (going < TURNS && begun < inputs) going += begin(searches + going, in + begun++);
        if (!going) return;
        Search *ended;
        for (;;) UNROLLED for (int g = 0; g < TURNS; g++)
            if (g < going && RARELY(!step(searches + g)) && !next_component(ended = searches + g))
                goto end;
    end:
        *ended = searches[--going];
    }
}
#endif
