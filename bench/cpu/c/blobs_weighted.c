// Each blob's plain figures, with its flux, peak and weighted centroid.
#define ORDER 1
#include "blobs.h"

EACH(by_32, Image, Found) { find(edges, data, answer, (Manner){32, 0}); }
#ifdef AVX512
EACH(in_lanes, Image, Found) { find(edges, data, answer, (Manner){64, 1}); }
EACH(by_64, Image, Found) { find(edges, data, answer, (Manner){64, 0}); }
#endif
