// Which vertices each one reaches, in a matrix of up to 64 vertices.
#include "directed.h"

KERNEL(warshall) {
    for (int k = 0; k < inputs; k += SEVERAL) close_several(in[k].data, in[k].answer);
}

// A dense graph is nearly always one strong component, which a few steps of a search can show.
KERNEL(search_or_warshall) {
    for (int k = 0; k < inputs; k += SEVERAL)
        if (are_plainly_strong(in + k)) memset(in[k].answer, 0xFF, SEVERAL * SIZE * sizeof(Row));
        else close_several(in[k].data, in[k].answer);
}
