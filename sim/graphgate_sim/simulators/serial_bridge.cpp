// Joins the UART pins of a Verilated design to a terminal, or to a program that keeps the time.
//
// With three arguments: the cycles in a bit, a terminal's descriptor, and the cycles of silence
// after which the design counts as asleep.
// With only the first, each line "CYCLES BYTE..." of standard input queues those bytes and runs
// that many cycles, and is answered by a line of the bytes heard meanwhile.
// Either way it ends when its standard input closes.
#include <poll.h>
#include <unistd.h>

#include <cstdlib>
#include <deque>
#include <iostream>
#include <sstream>

#include "Vtop.h"

double sc_time_stamp() { return 0; }

// The far end of the serial line. A bit need not be a whole number of cycles.
struct Line {
    Vtop top;
    double bit, sent = 10, heard = -1;  // how far into a byte each direction is, in bits
    std::deque<unsigned char> waiting;
    int sending = 0, hearing = 0, bits_heard = 0;
    long long quiet = 0;

    explicit Line(double cycles) : bit(cycles) { top.rx = 1; }

    // One cycle. Returns the byte that it completes, or -1.
    int step() {
        if (sent >= 10 && !waiting.empty()) {
            sending = 0x200 | waiting.front() << 1, sent -= 10;
            waiting.pop_front();
        }
        if (sent < 10) top.rx = sending >> int(sent) & 1, sent += 1 / bit, quiet = 0;
        top.clk = 0, top.eval();
        top.clk = 1, top.eval();
        quiet++;

        if (heard < 0 && !top.tx) heard = 0, hearing = bits_heard = 0;
        if (heard < 0) return -1;
        quiet = 0;
        if (heard >= bits_heard + 0.5) hearing |= top.tx << bits_heard++;
        heard += 1 / bit;
        if (bits_heard < 10) return -1;
        heard = -1;
        return top.tx ? hearing >> 1 & 0xff : -1;  // a byte with no stop bit is lost
    }
};

static void serve_terminal(Line &line, int terminal, long long asleep) {
    for (long long cycle = 0;; cycle++) {
        if (cycle % 64 == 0 && cycle >= asleep) {  // first the design comes out of its reset
            pollfd ends[] = {{0, POLLIN, 0}, {terminal, POLLIN, 0}};
            poll(ends, 2, line.quiet > asleep ? -1 : 0);
            if (ends[0].revents) return;
            unsigned char bytes[256];
            bool wanted = ends[1].revents && line.waiting.size() < 4096;
            ssize_t count = wanted ? read(terminal, bytes, sizeof bytes) : 0;
            if (count > 0) line.waiting.insert(line.waiting.end(), bytes, bytes + count);
        }
        // As on a real line, a byte is lost if nobody reads it.
        if (int heard = line.step(); heard >= 0) {
            unsigned char byte = heard;
            write(terminal, &byte, 1);
        }
    }
}

static void keep_step(Line &line) {
    for (std::string text; std::getline(std::cin, text); std::cout << std::endl) {
        std::istringstream numbers(text);
        long long cycles = 0;
        numbers >> cycles;
        for (int byte; numbers >> byte;) line.waiting.push_back(byte);
        while (cycles-- > 0)
            if (int heard = line.step(); heard >= 0) std::cout << heard << ' ';
    }
}

int main(int count, char **arguments) {
    Line line(atof(arguments[1]));
    if (count > 2)
        serve_terminal(line, atoi(arguments[2]), atoll(arguments[3]));
    else
        keep_step(line);
}
