// Each blob's area, box and centroid.
#define ORDER 0
#include "blobs.h"

EACH(runs, Image, Found) { find(edges, data, answer, (Manner){0}); }
