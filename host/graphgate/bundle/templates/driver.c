#include "core_module.h"

#define ERROR_FLAGS (CORE_STATUS_OVERFLOW | CORE_STATUS_UNDERFLOW | CORE_STATUS_PARTIAL)
#define OUTPUT_FLAGS (CORE_STATUS_OUT_READY | CORE_STATUS_DONE)
// The bits of a beat's last word.
#define IN_TAIL_BITS (8u * CORE_IN_BYTES - 32u * (CORE_IN_WORDS - 1u))

#ifndef CORE_OWN_ACCESS
uint32_t core_read(const core_device *device, unsigned offset) {
    return ((volatile uint32_t *)device->base)[offset / 4];
}

void core_write(const core_device *device, unsigned offset, uint32_t value) {
    ((volatile uint32_t *)device->base)[offset / 4] = value;
}
#endif

static inline uint32_t low_bits(uint32_t value, unsigned width) {
    return width < 32 ? value & ((UINT32_C(1) << width) - 1) : value;
}

// Sets 1 to 32 bits that were zero. Returns the bits of `value` that did not fit.
static inline uint32_t put_bits(uint32_t *words, unsigned at, unsigned width, uint32_t value) {
    uint32_t kept = low_bits(value, width);
    words[at / 32] |= kept << at % 32;
    if (at % 32 + width > 32) words[at / 32 + 1] |= kept >> (32 - at % 32);
    return value ^ kept;
}

static inline uint32_t get_bits(const uint32_t *words, unsigned at, unsigned width) {
    uint32_t value = words[at / 32] >> at % 32;
    if (at % 32 + width > 32) value |= words[at / 32 + 1] << (32 - at % 32);
    return low_bits(value, width);
}

int core_pack(const core_in_beat *beat, uint32_t words[CORE_IN_WORDS]) {
    uint32_t excess = 0;
    for (unsigned k = 0; k < CORE_IN_WORDS; k++) words[k] = 0;
@PACK@
    return excess ? CORE_ERR_ARGUMENT : CORE_OK;
}

void core_unpack(const uint32_t words[CORE_OUT_WORDS], core_out_beat *beat) {
@UNPACK@
}

static int finish(core_device *device, int result) {
    device->problem = NULL;
    device->unsent = 0;
    core_write(device, CORE_REG_IRQ_ENABLE, 0);
    return result;
}

void core_reset(core_device *device) {
    finish(device, CORE_OK);
    core_write(device, CORE_REG_CONTROL, CORE_CONTROL_RESET);
    (void)core_read(device, CORE_REG_STATUS);  // a posted write has arrived once this returns
}

static int fail(core_device *device, int error) {
    core_reset(device);
    return error;
}

int core_init(core_device *device, volatile void *base) {
    device->base = base;
    device->timeout = CORE_DEFAULT_TIMEOUT;
    device->problem = NULL;
    device->beats = device->unsent = 0;
    device->cycles = 0;
    if (core_read(device, CORE_REG_ID) != CORE_IDENTITY) return CORE_ERR_ID;
    core_reset(device);
    return CORE_OK;
}

// Writes as much of the problem as the queue has room for. Beats follow each other with no gaps,
// so the bytes that do not fill a word are carried over to the next.
static int send_words(core_device *device) {
    uint32_t level = core_read(device, CORE_REG_IN_LEVEL), carry = device->carry;
    unsigned carried = device->carried, place = device->in_word % CORE_IN_WORDS;
    const core_in_beat *beat = device->problem;
    size_t unsent = device->unsent;

    // The packet's end may take two words.
    for (; unsent && level < CORE_QUEUE_WORDS - 1; device->moved++) {
        if (place == 0 && core_pack(beat, device->in_words) != CORE_OK) return CORE_ERR_ARGUMENT;
        uint32_t word = device->in_words[place++];
        unsigned before = IN_TAIL_BITS == 32 ? 0 : carried;
        carry |= word << before;
        carried = before + (place == CORE_IN_WORDS ? IN_TAIL_BITS : 32);
        if (place == CORE_IN_WORDS) place = 0, beat++, unsent--;
        if (carried > 32 || (carried == 32 && unsent)) {
            core_write(device, CORE_REG_DATA_IN, carry);
            carry = before ? word >> (32 - before) : 0;
            carried -= 32;
            level++;
        }
        if (!unsent) core_write(device, CORE_REG_LAST_IN + 4 * (carried / 8 % 4), carry);
    }
    device->carry = carry, device->carried = carried, device->in_word = place;
    device->problem = beat, device->unsent = unsent;
    return CORE_OK;
}

// Reads `count` words of the answer. The zeros that fill its last word may look like beats, so
// only the register BEATS tells its length.
static void receive_words(core_device *device, uint32_t count) {
    unsigned filled = device->out_bit;
    size_t received = device->received;
    for (device->moved += count; count; count--) {
        uint32_t word = core_read(device, CORE_REG_DATA_OUT);
        for (unsigned used = 0; used < 32;) {
            unsigned width = 8 * CORE_OUT_BYTES - filled;
            if (width > 32 - used) width = 32 - used;
            if (filled == 0)
                for (unsigned k = 0; k < CORE_OUT_WORDS; k++) device->out_words[k] = 0;
            put_bits(device->out_words, filled, width, word >> used);
            used += width, filled += width;
            if (filled == 8 * CORE_OUT_BYTES) {
                if (received < device->capacity)
                    core_unpack(device->out_words, &device->answer[received++]);
                filled = 0;
            }
        }
    }
    device->out_bit = filled, device->received = received;
}

int core_poll(core_device *device) {
    if (!device->problem) return CORE_ERR_ARGUMENT;
    if (device->unsent) {
        if (send_words(device) != CORE_OK) return fail(device, CORE_ERR_ARGUMENT);
        if (!device->unsent) {
            uint32_t enabled = core_read(device, CORE_REG_IRQ_ENABLE);
            core_write(device, CORE_REG_IRQ_ENABLE, enabled & ~CORE_STATUS_IN_ROOM);
        }
    }

    // The level is read first: unless DONE is set after that, the status is not among its words.
    uint32_t level = core_read(device, CORE_REG_OUT_LEVEL);
    uint32_t flags = core_read(device, CORE_REG_STATUS);
    if (flags & ERROR_FLAGS || !(flags & CORE_STATUS_BUSY) || level > CORE_QUEUE_WORDS)
        return fail(device, CORE_ERR_BUS);
    if (!(flags & CORE_STATUS_DONE)) {
        receive_words(device, level);
        return CORE_PENDING;
    }

    level = core_read(device, CORE_REG_OUT_LEVEL);
    if (level == 0 || level > CORE_QUEUE_WORDS) return fail(device, CORE_ERR_BUS);
    receive_words(device, level - 1);
    device->beats = core_read(device, CORE_REG_BEATS);
    device->cycles = core_read(device, CORE_REG_CYCLES);
    int status = (int)(core_read(device, CORE_REG_DATA_OUT) & 0xff);
    int too_long = status == CORE_OK && device->beats > device->capacity;
    return finish(device, too_long ? CORE_ERR_CAPACITY : status);
}

int core_begin(core_device *device, const core_in_beat *problem, size_t beats,
               core_out_beat *answer, size_t capacity) {
    if (!problem || !beats || (!answer && capacity)) return CORE_ERR_ARGUMENT;
    if (device->problem) core_reset(device);
    device->problem = problem, device->unsent = beats;
    device->answer = answer, device->capacity = capacity;
    device->beats = device->received = 0;
    device->moved = device->carry = 0;
    device->carried = device->in_word = device->out_bit = 0;
    return core_poll(device);
}

void core_interrupt(core_device *device) {
    uint32_t room = device->unsent ? CORE_STATUS_IN_ROOM : 0;
    if (device->problem) core_write(device, CORE_REG_IRQ_ENABLE, room | OUTPUT_FLAGS | ERROR_FLAGS);
}

int core_solve(core_device *device, const core_in_beat *problem, size_t beats,
               core_out_beat *answer, size_t capacity) {
    int result = core_begin(device, problem, beats, answer, capacity);
    for (uint32_t waited = 0; result == CORE_PENDING;) {
        uint32_t moved = device->moved;
        if (waited++ == device->timeout) return fail(device, CORE_ERR_TIMEOUT);
        result = core_poll(device);
        if (device->moved != moved) waited = 0;
    }
    return result;
}
