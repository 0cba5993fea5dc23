// A C99 driver for the registers of the module core_module. It allocates nothing.
//
//     core_device device;
//     if (core_init(&device, (volatile void *)ADDRESS) == CORE_OK)
//         status = core_solve(&device, problem, beats, answer, capacity);

#ifndef CORE_DRIVER_H
#define CORE_DRIVER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

@CONSTANTS@

// What the functions return: the core's status, or a negative number from the driver.
enum {
@STATUSES@
    CORE_PENDING = -1,       // the answer has not ended yet
    CORE_ERR_ID = -2,        // another device is at this address
    CORE_ERR_TIMEOUT = -3,   // no word moved in `timeout` polls
    CORE_ERR_ARGUMENT = -4,  // no beats, or a value that does not fit its field
    CORE_ERR_CAPACITY = -5,  // the answer has more beats than there is room for
    CORE_ERR_BUS = -6        // STATUS shows an error, or the core was reset under the driver
};

// A field of more than 32 bits is an array of words, lowest first.

@BEATS@

typedef struct {
    volatile void *base;
    // The polls in a row without progress after which core_solve gives up. You may change it.
    uint32_t timeout;
    // Of the latest answer: its beats, and its cycles in the core with the waits for the bus.
    size_t beats;
    uint32_t cycles;

    // The rest is the driver's own.
    const core_in_beat *problem;
    core_out_beat *answer;
    size_t unsent, capacity, received;
    uint32_t moved, carry;
    unsigned carried, in_word, out_bit;
    uint32_t in_words[CORE_IN_WORDS], out_words[CORE_OUT_WORDS];
} core_device;

// Checks the identity of the device at `base`, resets it, and turns its interrupt off.
int core_init(core_device *device, volatile void *base);

// Abandons whatever the core is doing. Every CORE_ERR_ leaves it ready for the next problem.
void core_reset(core_device *device);

// Sends `beats` beats and waits for the answer, whose length is then in `device->beats`.
// Any of the `capacity` beats of `answer` may be written to.
int core_solve(core_device *device, const core_in_beat *problem, size_t beats,
               core_out_beat *answer, size_t capacity);

// The same without waiting: begin, then call core_poll for as long as either returns
// CORE_PENDING. Both arrays must last until then. An interrupt handler may call core_poll.
int core_begin(core_device *device, const core_in_beat *problem, size_t beats,
               core_out_beat *answer, size_t capacity);
int core_poll(core_device *device);

// While a problem is pending, raises `irq` whenever core_poll has work. It turns itself off at the
// answer's end.
void core_interrupt(core_device *device);

// A beat to and from its words, lowest first. core_pack returns CORE_OK or CORE_ERR_ARGUMENT.
int core_pack(const core_in_beat *beat, uint32_t words[CORE_IN_WORDS]);
void core_unpack(const uint32_t words[CORE_OUT_WORDS], core_out_beat *beat);

// A register. Where the device is not in plain memory, compile with CORE_OWN_ACCESS defined, and
// supply these two.
uint32_t core_read(const core_device *device, unsigned offset);
void core_write(const core_device *device, unsigned offset, uint32_t value);

#ifdef __cplusplus
}
#endif

#endif
