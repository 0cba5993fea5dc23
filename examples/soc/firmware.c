// Which vertices of a random directed graph reach which: on a core through its driver, on
// another through DMA, and in software.

#include "closure.h"
#include "csr.h"

#define N CLOSURE_PARAM_SIZE
#define WORDS (N / 32)
#define REGISTER(name) (*(volatile uint32_t *)CSR_##name##_ADDR)

static closure_in_beat graph[N];
static closure_out_beat from_core[N];
static uint32_t from_software[N][WORDS];
static struct {
    uint32_t reaches[N][WORDS], status;
} from_dma;

static void print(const char *text) {
    for (; *text; text++) {
        while (REGISTER(UART_TXFULL)) continue;
        REGISTER(UART_RXTX) = (uint32_t)*text;
    }
}

static void print_number(const char *before, uint32_t number, const char *after) {
    char digits[11], *first = &digits[10];
    *first = 0;
    do *--first = (char)('0' + number % 10);
    while (number /= 10);
    print(before), print(first), print(after);
}

// The timer counts down.
static uint32_t cycles(void) {
    REGISTER(TIMER0_UPDATE_VALUE) = 1;
    return ~REGISTER(TIMER0_VALUE);
}

static uint32_t random_vertex(void) {
    static uint32_t state;
    state = state * 1664525 + 1013904223;
    return (state >> 16) % N;
}

// Warshall's algorithm on bit masks, as in the core.
static void close_in_software(void) {
    for (unsigned v = 0; v < N; v++) {
        for (unsigned w = 0; w < WORDS; w++) from_software[v][w] = graph[v].row[w];
        from_software[v][v / 32] |= UINT32_C(1) << v % 32;
    }
    for (unsigned pivot = 0; pivot < N; pivot++) {
        uint32_t through[WORDS], bit = UINT32_C(1) << pivot % 32;
        for (unsigned w = 0; w < WORDS; w++) through[w] = from_software[pivot][w];
#pragma GCC unroll 8
        for (unsigned v = 0; v < N; v++)
            if (from_software[v][pivot / 32] & bit)
                for (unsigned w = 0; w < WORDS; w++) from_software[v][w] |= through[w];
    }
}

// A base has 64 bits, and LiteX puts the low half second.
#define START_DMA(engine, buffer)                                                 \
    do {                                                                          \
        (&REGISTER(engine##_BASE))[1] = (uint32_t)&(buffer);                      \
        REGISTER(engine##_LENGTH) = sizeof(buffer);                               \
        REGISTER(engine##_ENABLE) = 1;                                            \
    } while (0)

static void close_by_dma(void) {
    from_dma.status = UINT32_MAX;
    __asm__ volatile("" ::: "memory");
    START_DMA(FROM_CORE, from_dma);  // first: until it is enabled, it drops what it is offered
    START_DMA(TO_CORE, graph);
    while (!REGISTER(FROM_CORE_DONE)) continue;
    REGISTER(TO_CORE_ENABLE) = REGISTER(FROM_CORE_ENABLE) = 0;
    __asm__ volatile(".word 0x500f" ::: "memory");  // VexRiscv forgets its data cache
}

static int compare(void) {
    closure_device device;
    int status = closure_init(&device, (volatile void *)CORE_ADDRESS);
    if (status != CLOSURE_OK) return 0;
    for (unsigned arc = 0; arc < 3 * N / 2; arc++) {
        uint32_t from = random_vertex(), to = random_vertex();
        graph[from].row[to / 32] |= UINT32_C(1) << to % 32;
    }

    uint32_t began = cycles();
    status = closure_solve(&device, graph, N, from_core, N);
    uint32_t between = cycles();
    close_in_software();
    uint32_t ended = cycles();
    close_by_dma();
    uint32_t by_dma = cycles() - ended;

    uint32_t pairs = 0, differences = 0;
    for (unsigned v = 0; v < N; v++)
        for (unsigned w = 0; w < WORDS; w++) {
            differences |= from_core[v].reaches[w] ^ from_software[v][w];
            differences |= from_dma.reaches[v][w] ^ from_software[v][w];
            for (uint32_t bits = from_core[v].reaches[w]; bits; bits &= bits - 1) pairs++;
        }
    print_number("> ", N, " vertices");
    print_number(", and ", pairs, " pairs in which the first reaches the second\n");
    print_number("> core:     ", between - began, " cycles, with the driver and the transfers\n");
    print_number("> by DMA:   ", by_dma, " cycles, with the transfers\n");
    print_number("> software: ", ended - between, " cycles\n");
    return status == CLOSURE_OK && from_dma.status == CLOSURE_OK &&
           device.beats == N && !differences;
}

int main(void) {
    REGISTER(TIMER0_LOAD) = UINT32_MAX;
    REGISTER(TIMER0_EN) = 1;
    print("\n");
    print(compare() ? "> they agree\n" : "> THEY DO NOT AGREE\n");
    while (!REGISTER(UART_TXEMPTY)) continue;
    REGISTER(SIM_FINISH) = 1;
    return 0;
}
