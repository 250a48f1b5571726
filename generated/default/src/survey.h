// What a re-seeding needs to know: the lightest cluster, the widest, and the closest pair.
#pragma once

#include "estimate.h"

namespace magma_hls {

const int SPLIT_VARIANCE = 32;  // halves of a narrower cluster would soon be twins

// The top bits of Q are enough to rank by.
typedef ap_uint<scatter_t::width - 14> rank_t;

struct Survey {
    label_t lightest;
    count_t least_count;

    label_t widest;  // by Q
    rank_t most_scatter;
    bool splittable;  // whether `widest` is

    label_t pair_low, pair_high;
    shift_t least_distance;  // L1
    ap_fixed<mean_t::width + 1, 9> difference;
    shift_t distance;
};

// Watches the clusters go through the estimator. The first of equals is kept.
inline void survey_cluster(Survey& s, const Schedule& now, const Estimator& estimator) {
#pragma HLS INLINE
    const bool first = now.cluster == 0;
    if (at(now, JOB_SPREAD, 1)) {
        // Q has just entered the divider. Taken from its FIFO, it would come too late to compare.
        const sums_word_t sum = join(estimator.divider.remainder, distance_t(from_raw<spread_t>(estimator.divider.bits)));
        const rank_t scatter = sum >> (scatter_t::width - rank_t::width);
        if (first || scatter > s.most_scatter) {
            s.widest = now.cluster;
            s.most_scatter = scatter;
        }
        if (first || estimator.count < s.least_count) {
            s.lightest = now.cluster;
            s.least_count = estimator.count;
        }
    } else if (at(now, JOB_SPREAD, LAST_SPREAD_STEP) && s.widest == now.cluster) {
        const signed_spread_t spread = estimator.spread;
        s.splittable = !estimator.dead && spread > estimator.floor && spread > 3 * SPLIT_VARIANCE;
    }
}

// Steps 0 to 2 subtract a channel, steps 1 to 3 add it to the distance, and step 4 compares.
inline void survey_pair(Survey& s, const Schedule& now, Rgb<mean_t> high, Rgb<mean_t> low) {
#pragma HLS INLINE
    if (now.step == LAST_PAIR_STEP && (now.cluster == 1 || s.distance < s.least_distance)) {
        s.pair_low = now.other;
        s.pair_high = now.cluster;
        s.least_distance = s.distance;
    }
    const shift_t sum = choose<shift_t>(s.difference < 0, s.distance - s.difference, s.distance + s.difference);
    s.distance = choose<shift_t>(now.step == 0, 0, sum);
    s.difference = pick(high, now.step) - pick(low, now.step);
}

}  // namespace magma_hls
