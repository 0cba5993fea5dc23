#include "follow.h"

// A spot is a track's if it lies within so many pixels of where that was heading.
#define REACH 4.0

static Track spot_of(const spots_record *blob, double background) {
    const double area = spots_get_area(blob), flux = spots_get_flux(blob) - background * area;
    const double sum_x = spots_get_sum_x(blob), sum_y = spots_get_sum_y(blob);
    return (Track){
        .x = (spots_get_flux_x(blob) - background * sum_x) / flux,
        .y = (spots_get_flux_y(blob) - background * sum_y) / flux,
        .plain_x = sum_x / area,
        .plain_y = sum_y / area,
        .frames = 1,
    };
}

// The nearest track within reach, or else a free place, of those that no spot has `taken`; or -1.
static int place_for(const Track *tracks, const int *taken, Track spot) {
    double least = REACH * REACH;
    int nearest = -1, spare = -1;
    for (int k = 0; k < MOST_TRACKS; k++) {
        if (taken[k]) continue;
        const double x = spot.x - tracks[k].x - tracks[k].dx;
        const double y = spot.y - tracks[k].y - tracks[k].dy;
        if (!tracks[k].frames) spare = k;
        else if (x * x + y * y < least) least = x * x + y * y, nearest = k;
    }
    return nearest < 0 ? spare : nearest;
}

uint32_t follow(Track tracks[MOST_TRACKS], const void *answer, size_t size, unsigned background) {
    const uint32_t status = spots_status_of(answer, size);
    if (status != SPOTS_OK) return status;

    int taken[MOST_TRACKS] = {0};
    // The last record is all zeros.
    for (const spots_record *blob = answer; spots_get_area(blob); blob++) {
        Track spot = spot_of(blob, background);
        const int k = place_for(tracks, taken, spot);
        if (k < 0) continue;
        if (tracks[k].frames) spot.dx = spot.x - tracks[k].x, spot.dy = spot.y - tracks[k].y;
        spot.frames += tracks[k].frames;
        tracks[k] = spot, taken[k] = 1;
    }
    for (int k = 0; k < MOST_TRACKS; k++)
        if (!taken[k]) tracks[k].frames = 0;
    return status;
}
