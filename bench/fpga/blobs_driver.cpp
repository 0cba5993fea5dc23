// Sends one packet through a Verilated core with no stalls, and notes when each beat moves.
//
// Arguments: the packet's file, a file for the 64-bit cycle in which each beat is taken, the most
// cycles to run, and the bytes of a beat.
// Prints "CYCLE DATA", the data in hexadecimal, for each beat out.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

#include "Vtop.h"

double sc_time_stamp() { return 0; }

int main(int, char **arguments) {
    FILE *packet = fopen(arguments[1], "rb"), *times = fopen(arguments[2], "wb");
    const size_t size = atoi(arguments[4]);
    fseek(packet, 0, SEEK_END);
    std::vector<char> bytes(ftell(packet));
    rewind(packet);
    const size_t beats = fread(bytes.data(), size, bytes.size() / size, packet);

    Vtop top;
    top.rst = 1, top.clk = 0, top.s_axis_tvalid = 0, top.m_axis_tready = 1, top.eval();
    top.clk = 1, top.eval();
    top.rst = 0;
    size_t sent = 0;
    for (int64_t cycle = 0, most = atoll(arguments[3]); cycle < most; cycle++) {
        top.s_axis_tvalid = sent < beats;
        if (top.s_axis_tvalid) memcpy(&top.s_axis_tdata, &bytes[sent * size], size);
        top.s_axis_tlast = sent + 1 == beats;
        top.clk = 0, top.eval();
        if (top.s_axis_tvalid && top.s_axis_tready) fwrite(&cycle, sizeof cycle, 1, times), sent++;
        if (top.m_axis_tvalid) {
            auto record = reinterpret_cast<const unsigned char *>(&top.m_axis_tdata);
            printf("%lld ", (long long)cycle);
            for (size_t k = sizeof top.m_axis_tdata; k--;) printf("%02x", record[k]);
            putchar('\n');
            if (top.m_axis_tlast) return fclose(times) || top.m_axis_tuser;
        }
        top.clk = 1, top.eval();
    }
    return 1;
}
