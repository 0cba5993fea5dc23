#include "kernel.h"

void repeat(KERNEL((*kernel)), int times, int size, const Input *in, int inputs, void *spare) {
    while (times--) kernel(size, in, inputs, spare);
}
