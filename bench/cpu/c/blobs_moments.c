// Each blob's plain and weighted figures, with the second moments of both.
#define ORDER 2
#include "blobs.h"

EACH(by_32, Image, Found) { find(edges, data, answer, (Manner){32, 0}); }
#ifdef AVX512
EACH(in_lanes, Image, Found) { find(edges, data, answer, (Manner){64, 1}); }
EACH(by_64, Image, Found) { find(edges, data, answer, (Manner){64, 0}); }
#endif
