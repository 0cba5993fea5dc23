// A modelled sensor on its own clock films six spots that circle, and the core finds them.
// Each answer goes to the firmware, whose tracks are then held against the truth.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

#include "Vtop.h"
extern "C" {
#include "follow.h"
}

double sc_time_stamp() { return 0; }

constexpr int COLUMNS = SPOTS_PARAM_SIZE, ROWS = SPOTS_PARAM_HEIGHT, FRAMES = 20, SPOTS = 6;
constexpr int WHITE = (1 << SPOTS_PARAM_DEPTH) - 1, DARK = 40, THRESHOLD = 70, MIN_AREA = 4;
constexpr double SIGMA = 1.5, ELECTRONS_PER_LEVEL = 8, READ_NOISE = 2;
// Half periods in ps: 100 MHz for the core, and 74.25 MHz for the sensor.
constexpr long ACLK = 5000, PCLK = 6734;
// In cycles of the sensor's clock, by the datasheet's rule.
constexpr long LINE = LINE_CYCLES * ACLK / PCLK + 1;
constexpr long GAP = BLANK_LINES * LINE + BLANK_CYCLES * ACLK / PCLK + 1, FRAME = GAP + ROWS * LINE;

struct Spot {
    double x, y, height;
};

Spot truth(int k, int frame) {
    const double turn = k + frame * (0.07 + 0.02 * k);
    return {22 + 42 * (k % 3) + 11 * cos(turn), 24 + 48 * (k / 3) + 13 * sin(turn), 300. + 120 * k};
}

int exposed(int x, int y, int frame) {
    static std::mt19937 random(1);
    double light = DARK;
    for (int k = 0; k < SPOTS; k++) {
        const Spot spot = truth(k, frame);
        light += spot.height * exp(-pow(hypot(x - spot.x, y - spot.y) / SIGMA, 2) / 2);
    }
    const double noise = sqrt(light / ELECTRONS_PER_LEVEL + READ_NOISE * READ_NOISE);
    return std::clamp<int>(lround(std::normal_distribution<>(light, noise)(random)), 0, WHITE);
}

// The pins in one cycle of the sensor's clock.
void drive(Vtop &core, long cycle) {
    const long frame = cycle / FRAME, at = cycle % FRAME - GAP;
    core.frame_valid = at >= 0;
    core.line_valid = at >= 0 && at % LINE < COLUMNS;
    if (core.line_valid) core.pixels = exposed(at % LINE, at / LINE, frame);
}

struct Errors {
    double weighted = 0, plain = 0;

    // False unless each spot has a track that has had it since the first frame.
    bool add(const Track *tracks, int frame) {
        for (int k = 0; k < SPOTS; k++) {
            const Spot spot = truth(k, frame);
            const Track *track = std::find_if(tracks, tracks + MOST_TRACKS, [&](const Track &each) {
                return each.frames == frame + 1 && hypot(each.x - spot.x, each.y - spot.y) < 1;
            });
            if (track == tracks + MOST_TRACKS) return false;
            weighted += pow(hypot(track->x - spot.x, track->y - spot.y), 2);
            plain += pow(hypot(track->plain_x - spot.x, track->plain_y - spot.y), 2);
        }
        return true;
    }
};

int main() {
    Vtop core;
    core.aclk = core.pclk = core.aresetn = core.frame_valid = core.line_valid = 0;
    core.threshold = THRESHOLD, core.min_area = MIN_AREA, core.m_axis_tready = 1;
    core.eval();

    Track tracks[MOST_TRACKS] = {};
    Errors errors;
    std::vector<uint8_t> answer;
    int frame = 0;
    for (long aclk = ACLK, pclk = PCLK; frame < FRAMES; core.eval()) {
        if (pclk > 2 * PCLK * FRAME * (FRAMES + 1)) return puts("an answer is missing"), 1;
        if (pclk < aclk) {
            if (!(core.pclk ^= 1)) drive(core, pclk / (2 * PCLK));
            pclk += PCLK;
            continue;
        }
        aclk += ACLK;
        if (core.aclk ^= 1) continue;
        // Between two rising edges: the word that is offered now is taken at the next.
        core.aresetn = 1;
        if (!core.m_axis_tvalid) continue;
        for (int k = 0; k < 4; k++) answer.push_back(core.m_axis_tdata >> 8 * k);
        if (!core.m_axis_tlast) continue;
        // Counting the light from the threshold up keeps a pixel that crosses it from being a jump.
        if (const uint32_t status = follow(tracks, answer.data(), answer.size(), THRESHOLD))
            return printf("frame %d has the status %u\n", frame, status), 1;
        if (!errors.add(tracks, frame)) return printf("a spot was lost in frame %d\n", frame), 1;
        answer.clear(), frame++;
    }
    printf("followed %d spots through %d frames of %d x %d\n", SPOTS, FRAMES, COLUMNS, ROWS);
    printf("root mean square error in pixels: %.3f weighted, %.3f plain\n",
           sqrt(errors.weighted / (SPOTS * FRAMES)), sqrt(errors.plain / (SPOTS * FRAMES)));
}
