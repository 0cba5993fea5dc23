// Sends one packet through a Verilated core with no stalls, and notes when each beat moves.
//
// Arguments: the packet's file of 64-bit beats, a file for the 64-bit cycle in which each is taken,
// and the most cycles to run. Prints "CYCLE DATA", the data in hexadecimal, for each beat out.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "Vtop.h"

double sc_time_stamp() { return 0; }

int main(int, char **arguments) {
    FILE *packet = fopen(arguments[1], "rb"), *times = fopen(arguments[2], "wb");
    std::vector<uint64_t> beats;
    for (uint64_t beat; fread(&beat, sizeof beat, 1, packet);) beats.push_back(beat);

    Vtop top;
    top.rst = 1, top.clk = 0, top.s_axis_tvalid = 0, top.m_axis_tready = 1, top.eval();
    top.clk = 1, top.eval();
    top.rst = 0;
    size_t sent = 0;
    for (int64_t cycle = 0, most = atoll(arguments[3]); cycle < most; cycle++) {
        top.s_axis_tvalid = sent < beats.size();
        if (top.s_axis_tvalid) top.s_axis_tdata = beats[sent];
        top.s_axis_tlast = sent + 1 == beats.size();
        top.clk = 0, top.eval();
        if (top.s_axis_tvalid && top.s_axis_tready) fwrite(&cycle, sizeof cycle, 1, times), sent++;
        if (top.m_axis_tvalid) {
            auto bytes = reinterpret_cast<const unsigned char *>(&top.m_axis_tdata);
            printf("%lld ", (long long)cycle);
            for (size_t k = sizeof top.m_axis_tdata; k--;) printf("%02x", bytes[k]);
            putchar('\n');
            if (top.m_axis_tlast) return fclose(times) || top.m_axis_tuser;
        }
        top.clk = 1, top.eval();
    }
    return 1;
}
