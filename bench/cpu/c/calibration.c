// A fixed piece of work, whose time shows how fast the machine is just now.
#include "kernel.h"

// Eight chains, which keep the integer units busy: a busy twin thread slows them, as a slower clock
// does.
void calibrate(int times) {
    uint64_t chains[8] = {1, 2, 3, 4, 5, 6, 7, 8};
    while (times--)
        for (int step = 0; step < 1000; step++) UNROLLED for (int k = 0; k < 8; k++) {
            chains[k] ^= chains[k] >> 7;
            chains[k] += step;
            __asm__ volatile("" : "+r"(chains[k]));
        }
}
