// The first half of the M-step: each cluster's mean and spread from its sums, on one divider.
//     mean = S / N,   spread = 3 variance = Q / N - |mean - old mean|^2
// A value takes one short step a beat, from register to register.
#pragma once

#include "divider.h"
#include "schedule.h"

namespace magma_hls {

const bool GUARD_FLOOR = true;  // guard 1
const bool GUARD_DEATH = true;  // guard 2: a dead cluster keeps its mean...
const int DEAD_COUNT = 256;  // ...and is one whose N has a code below this

typedef Divider<count_t::width, spread_t::width> SumDivider;
typedef ap_fixed<fine_mean_t::width + 1, 9> delta_t;
typedef ap_fixed<spread_t::width + 1, spread_t::iwidth + 1> signed_spread_t;

// The estimates of one mixture.
struct Estimates {
    mean_t means[3 * K];  // red, green, blue of each cluster
    spread_t spreads[K];
    count_t counts[K];
    total_t total;
};

inline Rgb<mean_t> mean_of(const Estimates& estimates, label_t cluster) {
#pragma HLS INLINE
    Rgb<mean_t> mean = {estimates.means[0], estimates.means[1], estimates.means[2]};
    for (int k = 1; k < K; k++) {
#pragma HLS UNROLL
        if (cluster == k) {
            mean = {estimates.means[3 * k], estimates.means[3 * k + 1], estimates.means[3 * k + 2]};
        }
    }
    return mean;
}

typedef ap_ufixed<2 * fine_mean_t::width + 2, 18> drift_t;

// Squares by shift and add, a bit a step. A division takes as long, so this saves a DSP for free.
struct Squarer {
    ap_uint<fine_mean_t::width> bits;
    ap_uint<2 * fine_mean_t::width> addend;
};

inline void start_square(Squarer& s, delta_t x) {
#pragma HLS INLINE
    s.bits = raw(choose<fine_mean_t>(x < 0, -x, x));
    s.addend = s.bits;
}

inline void square_step(Squarer& s, drift_t& sum) {
#pragma HLS INLINE
    if (field<ap_uint<1>, 0>(s.bits)) {
        sum += from_raw<drift_t>(s.addend);
    }
    s.bits >>= 1;
    s.addend <<= 1;
}

struct Estimator {
    ap_uint<variance_floor_t::width + 2> floor;  // on the spread
    threshold_t threshold;

    count_t count;
    bool dead;
    SumDivider divider;
    mean_t old_mean;
    delta_t delta;  // of the channel before this one
    shift_t shift;  // sum of |delta|
    Squarer squarer;
    drift_t drift;  // sum of delta^2
    signed_spread_t spread;  // before the floor

    bool moved, floored, died;  // of any cluster so far
};

inline void take_orders(Estimator& s, Orders orders) {
#pragma HLS INLINE
    s.floor = orders.variance_floor * ap_uint<2>(3);
    s.threshold = orders.threshold;
}

// To the nearest step of a mean.
template <class Result, class Fine>
inline Result round_mean(Fine value) {
#pragma HLS INLINE
    return value + from_raw<ap_ufixed<1, 8 - mean_t::width>>(1);
}

// Sums how far the mean moves, while the divider is busy with the next quotient.
inline void measure_move(Estimator& s, const Schedule& now) {
#pragma HLS INLINE
    if (now.step == 1) {
        const auto delta = round_mean<ap_fixed<mean_t::width + 1, 9>>(s.delta);
        s.shift = choose<shift_t>(delta < 0, s.shift - delta, s.shift + delta);
    }
    square_step(s.squarer, s.drift);
}

inline void begin_cluster(Estimator& s, count_t count) {
#pragma HLS INLINE
    // Never zero, so that it has a quotient and a logarithm.
    s.count = from_raw<count_t>(raw(count) | ap_uint<1>(count == 0));
    s.dead = GUARD_DEATH && raw(count) < DEAD_COUNT;
    s.delta = 0;
    s.shift = 0;
    s.drift = 0;
}

inline void finish_mean(Estimator& s, Estimates& out) {
#pragma HLS INLINE
    const fine_mean_t mean = choose<fine_mean_t>(s.dead, s.old_mean, from_raw<fine_mean_t>(s.divider.bits));
    s.delta = mean - s.old_mean;
    shift_in(out.means, round_mean<mean_t>(mean));
}

inline void finish_cluster(Estimator& s, const Schedule& now, Estimates& out) {
#pragma HLS INLINE
    const bool floored = GUARD_FLOOR && s.spread < s.floor;
    const spread_t spread = choose<spread_t>(!GUARD_FLOOR && s.spread < 0, 0, s.spread);
    shift_in(out.spreads, choose<spread_t>(floored || s.dead, s.floor, spread));
    shift_in(out.counts, s.count);
    const bool first = now.cluster == 0;
    out.total = choose<total_t>(first, 0, out.total) + s.count;
    s.moved = (s.moved && !first) || s.shift >= s.threshold;
    s.floored = (s.floored && !first) || (floored && !s.dead);
    s.died = (s.died && !first) || s.dead;
}

// One step. `sum` is read at step 0 of each job, and `old_mean` at step 0 of a mean.
inline void estimate(Estimator& s, const Schedule& now, sums_word_t sum, mean_t old_mean, Estimates& out) {
#pragma HLS INLINE
    if (now.job == JOB_COUNT) {
        begin_cluster(s, from_raw<count_t>(sum));
    } else if (now.step == 0) {
        s.divider.remainder = sum >> distance_t::width;
        s.divider.bits = raw(spread_t(distance_t(sum)));
        s.old_mean = old_mean;
        start_square(s.squarer, s.delta);
    } else if (at(now, JOB_MEAN, LAST_MEAN_STEP)) {
        finish_mean(s, out);
    } else if (at(now, JOB_SPREAD, LAST_SPREAD_STEP - 1)) {
        s.spread = from_raw<spread_t>(s.divider.bits) - spread_t(s.drift);
    } else if (at(now, JOB_SPREAD, LAST_SPREAD_STEP)) {
        finish_cluster(s, now, out);
    } else {
        divide_step(s.divider, raw(s.count));
        measure_move(s, now);
    }
}

}  // namespace magma_hls
