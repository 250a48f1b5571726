// The sums of a batch:  N += r,  S += r x,  Q += r |x - mean|^2.
// They turn in a ring past one set of adders a lane, so no cluster needs to be addressed.
#pragma once

#include "channels.h"
#include "video.h"

namespace magma_hls {

struct Sums {
    count_t count;
    Rgb<moment_t> moment;
    scatter_t scatter;
};

inline Sums add_sample(Sums sums, responsibility_t r, Pixel x, distance_t distance) {
#pragma HLS INLINE
    sums.count += r;
    sums.moment.r += r * x.r;
    sums.moment.g += r * x.g;
    sums.moment.b += r * x.b;
    sums.scatter += r * distance;
    return sums;
}

// N, S (red, green, blue), Q. S is aligned with the top of Q, where the divider starts.
inline sums_word_t sums_word(Sums sums, ap_uint<3> term) {
#pragma HLS INLINE
    const sums_word_t moment = raw(pick(sums.moment, term - 1));
    const sums_word_t aligned = moment << (scatter_t::width - moment_t::width);
    return choose<sums_word_t>(term == 0, raw(sums.count), choose(term == 4, raw(sums.scatter), aligned));
}

// Where the read-out of the ring has got to.
struct Unloader {
    bool busy;
    ap_uint<3> term;
    ap_uint<1> lane;
    ap_uint<2> slot;
};

// Writes one word a beat, and returns true when the ring is to turn to its next group.
inline bool unload(Unloader& s, const Sums (&ring)[SLOTS * LANES], hls::stream<sums_word_t>& sums) {
#pragma HLS INLINE
    Sums head = ring[0];
    for (int lane = 1; lane < LANES; lane++) {
#pragma HLS UNROLL
        head = choose(s.lane == lane, ring[lane], head);
    }
    const bool last_group = s.slot == GROUPS - 1 || s.slot == SLOTS - 1;
    const bool spare = last_group && s.lane >= K - (GROUPS - 1) * LANES;
    if (!spare) {
        sums.write(sums_word(head, s.term));
    }
    if (s.term != 4) {
        ++s.term;
        return false;
    }
    s.term = 0;
    if (s.lane != LANES - 1) {
        ++s.lane;
        return false;
    }
    s.lane = 0;
    if (s.slot != SLOTS - 1) {
        ++s.slot;
    } else {
        s.slot = 0;
        s.busy = false;
    }
    return true;
}

struct AccumulateState {
    Sums ring[SLOTS * LANES];
    Unloader unloader;
};

inline void accumulate(
    AccumulateState& s,
    hls::stream<accumulate_ticks_word_t>& accumulate_ticks,
    hls::stream<responsibilities_word_t> responsibilities[LANES],
    hls::stream<samples_word_t>& samples,
    hls::stream<distances_word_t> distances[LANES],
    hls::stream<maximize_ticks_word_t>& maximize_ticks,
    hls::stream<sums_word_t>& sums) {
#pragma HLS INLINE
#pragma HLS ARRAY_PARTITION variable=s.ring complete dim=1
    const tick_t tick = accumulate_ticks.read();
    const bool group = has(tick, TICK_GROUP);
    const bool unloaded = s.unloader.busy && unload(s.unloader, s.ring, sums);

    if (group || unloaded) {
        Pixel pixel = {0, 0, 0};
        if (group) {
            pixel = unpack_pixel(samples.read());
        }
        for (int lane = 0; lane < LANES; lane++) {
#pragma HLS UNROLL
            responsibility_t r = 0;
            distance_t distance = 0;
            if (group) {
                r = from_raw<responsibility_t>(responsibilities[lane].read());
                distance = distances[lane].read();
            }
            shift_in(s.ring, add_sample(s.ring[0], r, pixel, distance));
        }
    }
    if (has(tick, TICK_OPEN)) {
        for (int i = 0; i < SLOTS * LANES; i++) {
#pragma HLS UNROLL
            s.ring[i] = {0, {0, 0, 0}, 0};
        }
    }
    if (has(tick, TICK_CLOSE)) {
        s.unloader.busy = true;
    }
    maximize_ticks.write(has(tick, TICK_CLOSE));
}

}  // namespace magma_hls
