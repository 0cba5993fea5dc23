// Plays scenarios on a Verilated core, at the simulator's full speed.
//
// In, for each scenario: "OVERLAP RESET_AFTER PACKETS PERIOD", where RESET_AFTER is -1 for none;
//      a digit for each cycle of the period, with the bits IDLE and STALL;
//      then for each packet "BOUND BEATS" and its beats in hexadecimal.
// Out, in the file `replies`, as the design itself may print:
//      "s" as a scenario starts; "b DATA" for a beat; "a CYCLE ACTIVITY" when the probes change;
//      "e STATUS FIRST_IN LAST_IN FIRST_OUT LAST_OUT COUNTER..." after an answer's last beat;
//      "h" for a hang; "r RULE DETAIL" for a broken stream rule. Nothing follows these two.
// A build with tracing also writes `dump.vcd`.
#include <cstdio>
#include <cstring>
#include <vector>

#include "Vtop.h"
#include "verilated_vcd_c.h"

double sc_time_stamp() { return 0; }

static FILE *out;
static VerilatedVcdC *waves;

// Half a cycle of 10 ns. Time counts in picoseconds.
static void settle(Vtop &top) {
    top.eval();
#if VM_TRACE
    static uint64_t halves;
    waves->dump(5000 * halves++);
#endif
}

// Verilator keeps a port of any width as little-endian words, so bytes serve for all of them.
static const size_t WIDTH = sizeof Vtop::s_axis_tdata;

static void print_hex(const void *port, size_t size) {
    auto bytes = static_cast<const unsigned char *>(port);
    putc(' ', out);
    static const char DIGITS[] = "0123456789abcdef";
    while (size--) putc(DIGITS[bytes[size] >> 4], out), putc(DIGITS[bytes[size] & 15], out);
}

static bool read_beat(unsigned char *bytes) {
    static std::vector<char> text(2 * WIDTH + 2);
    if (!fgets(text.data(), text.size(), stdin)) return false;
    size_t digits = strcspn(text.data(), "\n");
    for (size_t k = 0; k < digits; k++) {
        char c = text[digits - 1 - k];
        bytes[k / 2] |= (c <= '9' ? c - '0' : c - 'a' + 10) << (k % 2 * 4);
    }
    return true;
}

// While `tvalid` is low, a sender may put anything on its other lines.
static void drive_junk(Vtop &top) {
    static uint64_t state;
    auto next = [] { return (state = state * 6364136223846793005 + 1442695040888963407) >> 56; };
    auto bytes = reinterpret_cast<unsigned char *>(&top.s_axis_tdata);
    for (size_t k = 0; k < DATA_BYTES; k++) bytes[k] = next();
    top.s_axis_tlast = next() & 1;
}

enum Pause { IDLE = 1, STALL = 2 };

struct Packet {
    long long bound, beats, first_in = -1, last_in = -1;
    std::vector<unsigned char> data;
};

struct Scenario {
    int overlap;
    long long reset_after;
    std::vector<int> pauses;
    std::vector<Packet> packets;

    bool read() {
        size_t count, period;
        if (scanf("%d %lld %zu %zu ", &overlap, &reset_after, &count, &period) != 4) return false;
        pauses.resize(period), packets.assign(count, {});
        for (int &pause : pauses) pause = getchar() - '0';
        for (Packet &p : packets) {
            if (scanf("%lld %lld ", &p.bound, &p.beats) != 2) return false;
            p.data.resize(p.beats * WIDTH);
            for (long long k = 0; k < p.beats; k++)
                if (!read_beat(&p.data[k * WIDTH])) return false;
        }
        return true;
    }

    bool is_over(long long cycle, size_t answered) const {
        if (reset_after < 0) return answered == packets.size();
        return packets[0].first_in >= 0 && cycle > packets[0].first_in + reset_after;
    }
};

static bool broken(const char *rule, long long cycle) {
    fprintf(out, "r %s %lld\n", rule, cycle);
    return false;
}

// The beat that the core offers, kept while the receiver stalls.
struct Held {
    bool is_held = false;
    unsigned char data[sizeof Vtop::m_axis_tdata];
    int last, status;

    bool has_changed(const Vtop &top) const {
        if (!is_held) return false;
        if (!top.m_axis_tvalid || top.m_axis_tlast != last) return true;
        return top.m_axis_tuser != status || memcmp(data, &top.m_axis_tdata, sizeof data);
    }

    void note(const Vtop &top) {
        if (!(is_held = top.m_axis_tvalid && !top.m_axis_tready)) return;
        memcpy(data, &top.m_axis_tdata, sizeof data);
        last = top.m_axis_tlast, status = top.m_axis_tuser;
    }
};

// This and `play` are false if the core failed.
static bool reset(Vtop &top) {
    top.rst = 1, top.clk = 0, top.s_axis_tvalid = 0, top.m_axis_tready = 1, settle(top);
    if (top.s_axis_tready) return fputs("r reset s_axis_tready\n", out), false;
    if (top.m_axis_tvalid) return fputs("r reset m_axis_tvalid\n", out), false;
    top.clk = 1, settle(top);
    top.rst = 0;
    return true;
}

static bool play(Vtop &top, Scenario &scenario) {
    std::vector<Packet> &packets = scenario.packets;
    size_t sent = 0, answered = 0;
    bool offered = false;
    Held held;
    long long beat = 0, waited = 0, first_out = -1;
#ifdef ACTIVITY
    unsigned char activity[sizeof top.activity];
    bool fresh = true;
#endif
    for (long long cycle = 0; !scenario.is_over(cycle, answered); cycle++) {
        const int pause = scenario.pauses[cycle % scenario.pauses.size()];
        const bool due = sent < packets.size() && (scenario.overlap || sent == answered);
        offered |= due && !(pause & IDLE);
        top.s_axis_tvalid = offered, top.m_axis_tready = !(pause & STALL);
        if (offered) {
            memcpy(&top.s_axis_tdata, &packets[sent].data[beat * WIDTH], WIDTH);
            top.s_axis_tlast = beat == packets[sent].beats - 1;
        } else if (scenario.pauses.size() > 1) {
            drive_junk(top);
        }
        top.clk = 0, settle(top);

        if (offered && top.s_axis_tready) {
            offered = false;
            if (beat++ == 0) {
                packets[sent].first_in = cycle;
                if (sent == answered) waited = 0;
            }
            if (top.s_axis_tlast) packets[sent++].last_in = cycle, beat = 0;
        }
#ifdef ACTIVITY
        if (fresh || memcmp(activity, &top.activity, sizeof activity)) {
            memcpy(activity, &top.activity, sizeof activity), fresh = false;
            fprintf(out, "a %lld", cycle), print_hex(activity, sizeof activity), putc('\n', out);
        }
#endif
        const bool awaited = answered < packets.size();
        const bool starved = sent == answered && !top.s_axis_tvalid;
        const bool blocked = top.m_axis_tvalid && !top.m_axis_tready;
        if (awaited && !starved && !blocked && ++waited > packets[answered].bound)
            return fputs("h\n", out), false;
        if (held.has_changed(top)) return broken("hold", cycle);
        held.note(top);
        const size_t answerable = sent + (beat > 0 && !top.m_axis_tlast);
        if (top.m_axis_tvalid && answered >= answerable) return broken("unasked", cycle);
        if (top.m_axis_tvalid && top.m_axis_tready) {
            if (first_out < 0) first_out = cycle;
            putc('b', out), print_hex(&top.m_axis_tdata, sizeof top.m_axis_tdata);
            putc('\n', out);
            if (top.m_axis_tlast) {
                const Packet &p = packets[answered++];
                fprintf(out, "e %d %lld %lld", top.m_axis_tuser, p.first_in, p.last_in);
                fprintf(out, " %lld %lld", first_out, cycle);
                for (long long counter : std::vector<long long>{COUNTERS})
                    fprintf(out, " %lld", counter);
                putc('\n', out);
                first_out = -1, waited = 0;
#ifdef ACTIVITY
                fresh = true;
#endif
            }
        }
        top.clk = 1, settle(top);
    }
    return true;
}

// False if the input was not understood.
static bool play_all(Vtop &top) {
    if (!reset(top)) return true;
    for (Scenario scenario; scenario.read();) {
        fputs("s\n", out);
        if (!play(top, scenario) || (scenario.reset_after >= 0 && !reset(top))) return true;
    }
    return feof(stdin);
}

int main(int count, char **arguments) {
    Verilated::commandArgs(count, arguments);
    Vtop top;
#if VM_TRACE
    Verilated::traceEverOn(true);
    top.trace(waves = new VerilatedVcdC, 99), waves->open("dump.vcd");
#endif
    if (!(out = fopen("replies", "w"))) return perror("replies"), 1;
    const bool understood = play_all(top);
    if (waves) waves->close();
    return fclose(out) || !understood;
}
