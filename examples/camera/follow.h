// Follows spots from frame to frame, given the answers of the camera core `spots`.
#include "spots.h"

enum { MOST_TRACKS = 16 };

typedef struct {
    double x, y;              // weighted by brightness
    double plain_x, plain_y;  // not weighted, for comparison
    double dx, dy;            // per frame
    int frames;               // in a row in which it was seen; 0 for a free place
} Track;

// Takes one frame's answer, and returns its status. `background` is taken off every pixel.
uint32_t follow(Track tracks[MOST_TRACKS], const void *answer, size_t size, unsigned background);
