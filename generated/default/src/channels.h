// The words that the processes send each other.
#pragma once

#include <hls_stream.h>
#include "registers.h"

namespace magma_hls {

typedef ap_uint<4> expect_ticks_word_t;  // one Tick a beat
typedef ap_uint<10> clamps_word_t;  // exp_clamp of a batch
typedef ap_uint<23> scores_word_t;  // a sample's score under one cluster
typedef ap_uint<4> accumulate_ticks_word_t;  // one Tick a beat
typedef ap_uint<8> responsibilities_word_t;  // one cluster's share of a sample
typedef ap_uint<24> samples_word_t;  // the sampled pixel, once for each group
typedef ap_uint<18> distances_word_t;  // its squared distance from one mean
typedef ap_uint<1> maximize_ticks_word_t;  // one a beat; 1 starts an M-step
typedef ap_uint<44> sums_word_t;  // N, S (red, green, blue) and Q of each cluster
typedef ap_uint<24> orders_word_t;  // the Orders of an M-step
typedef ap_uint<11> old_means_word_t;  // the means that scored the batch, a channel at a time
typedef ap_uint<3> verdicts_word_t;  // the Verdict of an M-step
typedef ap_uint<33> new_means_word_t;  // a cluster's new mean
typedef ap_uint<16> new_inv_covs_word_t;  // its new inv_cov
typedef ap_uint<13> new_offsets_word_t;  // its new offset

// Each process reads one tick a beat. The tick says which of its other streams to read, so no
// process polls, and the results cannot depend on stalls.
typedef expect_ticks_word_t tick_t;
enum TickFlag {
    TICK_OPEN = 1,  // a batch begins
    TICK_CLOSE = 2,  // the batch is complete
    TICK_GROUP = 4,  // the lanes carry a group of clusters...
    TICK_HEAD = 8,  // ...which is the first of its mixture
};

inline bool has(tick_t tick, TickFlag flag) {
#pragma HLS INLINE
    return (tick.to_uint() & flag) != 0;
}

inline tick_t flag_if(bool condition, TickFlag flag) {
#pragma HLS INLINE
    return condition ? int(flag) : 0;
}

// What an M-step is told.
struct Orders {
    threshold_t threshold;
    variance_floor_t variance_floor;
    bool fresh;  // the live mixture did not come from the last M-step: forget that one
};

inline orders_word_t pack_orders(Orders orders) {
#pragma HLS INLINE
    const ap_uint<1> flags = orders.fresh;
    return join(flags, join(orders.variance_floor, orders.threshold));
}

inline Orders unpack_orders(orders_word_t word) {
#pragma HLS INLINE
    const int FLAGS = threshold_t::width + variance_floor_t::width;
    Orders orders;
    orders.threshold = field<threshold_t, 0>(word);
    orders.variance_floor = field<variance_floor_t, threshold_t::width>(word);
    orders.fresh = field<ap_uint<1>, FLAGS>(word);
    return orders;
}

// What an M-step found.
struct Verdict {
    bool commit;  // guard 3 lets it through
    bool floored;  // guard 1 acted
    bool died;  // guard 2 acted
};

inline verdicts_word_t pack_verdict(Verdict flags) {
#pragma HLS INLINE
    return flags.commit << 0 | flags.floored << 1 | flags.died << 2;
}

inline Verdict unpack_verdict(verdicts_word_t word) {
#pragma HLS INLINE
    Verdict flags;
    flags.commit = field<ap_uint<1>, 0>(word);
    flags.floored = field<ap_uint<1>, 1>(word);
    flags.died = field<ap_uint<1>, 2>(word);
    return flags;
}

inline new_means_word_t pack_mean(Rgb<mean_t> mean) {
#pragma HLS INLINE
    return join(mean.b, join(mean.g, mean.r));
}

inline Rgb<mean_t> unpack_mean(new_means_word_t word) {
#pragma HLS INLINE
    const int W = mean_t::width;
    return {field<mean_t, 0>(word), field<mean_t, W>(word), field<mean_t, 2 * W>(word)};
}

}  // namespace magma_hls
