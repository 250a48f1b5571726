// Re-seeding: one cluster, the victim, takes half of another, the donor.
#pragma once

#include "survey.h"

namespace magma_hls {

struct Move {
    bool split;
    label_t victim, donor;
    ap_uint<2> direction;  // the grey axis, with blue reversed by bit 0 and green by bit 1
};

const int STARVED_SHIFT = 6;  // a cluster with under 2^-this of the weight is starved
const int TWIN_DISTANCE = 4;  // EM never parts clusters that share a mean

// Guard 2: a starved cluster, or else a twin, splits the widest. A split across which the data
// does not vary gives twins again, so twins in a row try each direction; `turn` counts them.
inline void rescue(Move& move, step_t step, const Survey& survey, total_t total, ap_uint<2>& turn) {
#pragma HLS INLINE
    const bool twins = survey.least_distance < TWIN_DISTANCE;
    if (step == LAST_PLAN_STEP) {
        turn = choose<ap_uint<2>>(twins && move.split, turn + 1, 0);
        return;
    }
    const bool starved = survey.least_count < (total >> STARVED_SHIFT) && survey.lightest != survey.widest;
    const label_t twin = choose(survey.pair_high == survey.widest, survey.pair_low, survey.pair_high);
    move.split = (starved || twins) && survey.splittable;
    move.victim = choose(starved, survey.lightest, twin);
    move.donor = survey.widest;
    move.direction = turn;
}

// The power of two nearest to sigma / 2, and at least 1.
inline ap_uint<7> half_sigma(spread_t spread) {
#pragma HLS INLINE
    ap_uint<7> step = 1;
    for (int i = 1; i < 7; i++) {
#pragma HLS UNROLL
        if (spread >= (8 << 2 * i)) {
            step = 1 << i;
        }
    }
    return step;
}

// mean + step or mean - step, within 0..255.
inline mean_t nudge(mean_t mean, ap_uint<7> step, bool up) {
#pragma HLS INLINE
    typedef ap_fixed<mean_t::width + 2, 10> moved_t;
    const moved_t moved = mean + choose<ap_int<8>>(up, step, -step);
    return choose<mean_t>(moved < 0, 0, choose<mean_t>(moved >= 255, 255, moved));
}

// The mean of one half of a split cluster.
inline Rgb<mean_t> split_mean(Rgb<mean_t> mean, ap_uint<7> step, ap_uint<2> direction, bool upper) {
#pragma HLS INLINE
    mean.r = nudge(mean.r, step, upper);
    mean.g = nudge(mean.g, step, upper != (direction >= 2));
    mean.b = nudge(mean.b, step, upper != (direction == 1 || direction == 3));
    return mean;
}

}  // namespace magma_hls
