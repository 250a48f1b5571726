// The live parameters, and the next ones waiting beside them for an atomic commit.
#pragma once

#include "channels.h"
#include "sequencer.h"

namespace magma_hls {

// The codes of red, green, blue, inv_cov and offset after a reset.
const int START[K][5] = {
    {256, 256, 256, 128, -931},  // weight 0.250, variance 1024.0
    {768, 768, 768, 128, -931},  // weight 0.250, variance 1024.0
    {1280, 1280, 1280, 128, -931},  // weight 0.250, variance 1024.0
    {1792, 1792, 1792, 128, -931},  // weight 0.250, variance 1024.0
};
const int SETTLE_BEATS = 31;

inline Cluster start_cluster(int k) {
#pragma HLS INLINE
    Cluster cluster;
    cluster.mean.r = from_raw<mean_t>(START[k][0]);
    cluster.mean.g = from_raw<mean_t>(START[k][1]);
    cluster.mean.b = from_raw<mean_t>(START[k][2]);
    cluster.inv_cov = from_raw<inv_cov_t>(START[k][3]);
    cluster.offset = from_raw<offset_t>(START[k][4]);
    return cluster;
}

struct Bank {
    Cluster live[K];
    Cluster next[K];
    Verdict verdict;  // on `next`
    bool started;  // false after a reset
    bool in_step;  // `live` is what the last M-step left
    version_t version;
    ap_uint<5> settling;
};

// The first beats of an M-step: tell it what it needs, besides the sums.
inline void send_orders(
    Bank& s,
    const Settings& settings,
    const Cues& cues,
    hls::stream<orders_word_t>& orders,
    hls::stream<old_means_word_t>& old_means) {
#pragma HLS INLINE
    if (cues.close) {
        Orders given;
        given.threshold = or_default(settings.threshold, DEFAULT_THRESHOLD);
        given.variance_floor = or_default(settings.variance_floor, DEFAULT_VARIANCE_FLOOR);
        given.fresh = !s.in_step;
        orders.write(pack_orders(given));
        s.in_step = false;
    }
    // Four beats a cluster, so that the timer's bits are the two indices.
    const ap_uint<2> channel = cues.timer;
    if (cues.busy && cues.timer < 4 * BANKS * K && channel != 3) {
        const ap_uint<2> index = cues.timer >> 2;
        const Cluster cluster = pick(s.live, index);
        old_means.write(raw(pick(cluster.mean, channel)));
    }
}

// The last beats of an M-step: its result was written well before, so these reads never wait.
inline void receive_result(
    Bank& s,
    const Cues& cues,
    hls::stream<verdicts_word_t>& verdicts,
    hls::stream<new_means_word_t>& new_means,
    hls::stream<new_inv_covs_word_t>& new_inv_covs,
    hls::stream<new_offsets_word_t>& new_offsets) {
#pragma HLS INLINE
    const int FIRST_WORD = MSTEP_LATENCY - BANKS * K;
    if (cues.busy && cues.timer >= FIRST_WORD) {
        Cluster cluster;
        cluster.mean = unpack_mean(new_means.read());
        cluster.inv_cov = from_raw<inv_cov_t>(new_inv_covs.read());
        cluster.offset = from_raw<offset_t>(new_offsets.read());
        shift_in(s.next, cluster);
    }
    if (cues.busy && cues.timer == FIRST_WORD - 1) {
        s.verdict = unpack_verdict(verdicts.read());
    }
}

// Changes all the live parameters at once, or none. Loading zeros restores the start parameters.
inline void refresh(Bank& s, const Settings& settings, const Cues& cues) {
#pragma HLS INLINE
    const bool commit = cues.update && s.verdict.commit;
    if (commit || cues.load || !s.started) {
        const bool load = cues.load && settings.load[0].inv_cov != 0;
        for (int k = 0; k < K; k++) {
#pragma HLS UNROLL
            s.live[k] = choose(commit, s.next[k], choose(load, settings.load[k], start_cluster(k)));
        }
        s.started = true;
        // The read-back registers sit in different pipeline stages, and change a few beats apart.
        s.version |= version_t(1);
        s.settling = SETTLE_BEATS;
    } else if (s.settling != 0) {
        if (s.settling == 1) {
            ++s.version;
        }
        --s.settling;
    }
    if (cues.update || cues.load) {
        s.in_step = cues.update;
    }
}

}  // namespace magma_hls
