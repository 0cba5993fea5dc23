// An answer is an array of `core_record`, then zeros up to a multiple of 4 bytes, and then its
// status as a 32-bit little-endian number. Every member is bytes, so the layout is the same for any
// compiler and byte order, and a record may lie at any address.

#ifndef CORE_LAYOUT_H
#define CORE_LAYOUT_H

#include <stddef.h>
#include <stdint.h>

@CONSTANTS@

enum core_status {
@STATUSES@
};

@RECORD@

// The `width` bits, at most 64, that begin at bit `at` of `bytes`.
static inline uint64_t core_bits(const uint8_t *bytes, unsigned at, unsigned width) {
    uint64_t value = 0;
    for (unsigned got = 0; got < width; got += 8 - (at + got) % 8)
        value |= (uint64_t)(bytes[(at + got) / 8] >> (at + got) % 8) << got;
    return width < 64 ? value & ((UINT64_C(1) << width) - 1) : value;
}

// The status of a whole answer of `size` bytes.
static inline uint32_t core_status_of(const void *answer, size_t size) {
    return (uint32_t)core_bits((const uint8_t *)answer + size - 4, 0, 32);
}

// The fields as numbers. One of more than 64 bits has no function: read it with `core_bits`.
@GETTERS@

#endif
