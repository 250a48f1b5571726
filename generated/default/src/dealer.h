// Holds one sample, and deals its clusters out to the lanes, a group a beat.
#pragma once

#include "channels.h"
#include "scorer.h"
#include "video.h"

namespace magma_hls {

typedef ap_uint<2> group_t;

struct Dealer {
    Pixel pixel;
    Scored clusters[K];
    bool dealing;
    group_t group;
};

// What `lane` carries in `group`, or `spare` where the last group has more lanes than clusters.
template <class T>
inline T in_lane(const T (&items)[K], group_t group, int lane, T spare) {
#pragma HLS INLINE
    T item = items[lane];
    for (int g = 1; g < GROUPS; g++) {
#pragma HLS UNROLL
        if (group == g) {
            item = g * LANES + lane < K ? items[g * LANES + lane] : spare;
        }
    }
    return item;
}

// Deals the next group, if there is one, and returns the flags that describe it.
inline tick_t deal(
    Dealer& s,
    hls::stream<scores_word_t> scores[LANES],
    hls::stream<samples_word_t>& samples,
    hls::stream<distances_word_t> distances[LANES]) {
#pragma HLS INLINE
    if (!s.dealing) {
        return 0;
    }
    // A spare lane scores too low to get any share of the sample.
    const Scored nobody = {0, from_raw<score_t>(scores_word_t(1) << (score_t::width - 1))};
    for (int lane = 0; lane < LANES; lane++) {
#pragma HLS UNROLL
        const Scored item = in_lane(s.clusters, s.group, lane, nobody);
        scores[lane].write(raw(item.score));
        distances[lane].write(item.distance);
    }
    samples.write(pack_pixel(s.pixel));

    const tick_t tick = flag_if(s.group == 0, TICK_HEAD) | TICK_GROUP;
    if (s.group != GROUPS - 1) {
        ++s.group;
    } else {
        s.group = 0;
        s.dealing = false;
    }
    return tick;
}

inline void hold(Dealer& s, Pixel pixel, const Scored (&clusters)[K]) {
#pragma HLS INLINE
    s.pixel = pixel;
    for (int k = 0; k < K; k++) {
#pragma HLS UNROLL
        s.clusters[k] = clusters[k];
    }
    s.dealing = true;
}

// Drops what is left of the sample.
inline void abandon(Dealer& s) {
#pragma HLS INLINE
    s.dealing = false;
    s.group = 0;
}

}  // namespace magma_hls
