// The order of work in an M-step. It is the same for any data, so the latency is known.
#pragma once

#include "channels.h"

namespace magma_hls {

enum Job {
    JOB_NONE,
    JOB_COUNT,  // for each cluster: read N,
    JOB_MEAN,  // divide S by it, for each channel,
    JOB_SPREAD,  // and Q
    JOB_PAIR,  // for each pair of clusters: measure how far apart they are
    JOB_PLAN,  // decide which cluster moves
    JOB_DERIVE,  // for each cluster: find inv_cov and the offset
};

typedef ap_uint<5> step_t;
const int LAST_MEAN_STEP = 14;
const int LAST_SPREAD_STEP = 22;
const int LAST_DERIVE_STEP = 24;
const int LAST_PAIR_STEP = 4;
const int LAST_PLAN_STEP = 1;

struct Schedule {
    ap_uint<3> job;
    step_t step;  // one a beat
    label_t cluster;
    ap_uint<2> channel;
    label_t other;  // of a pair; below `cluster`
};

inline bool at(const Schedule& now, Job job, int step) {
#pragma HLS INLINE
    return now.job == job && now.step == step;
}

inline void advance(Schedule& s) {
#pragma HLS INLINE
    const Schedule now = s;
    const bool last_cluster = now.cluster == K - 1;
    s.step = 0;
    if (now.job == JOB_COUNT) {
        s.job = JOB_MEAN;
        s.channel = 0;
    } else if (at(now, JOB_MEAN, LAST_MEAN_STEP)) {
        s.job = now.channel == 2 ? JOB_SPREAD : JOB_MEAN;
        ++s.channel;
    } else if (at(now, JOB_SPREAD, LAST_SPREAD_STEP)) {
        s.job = last_cluster ? JOB_PAIR : JOB_COUNT;
        s.cluster = choose<label_t>(last_cluster, 1, now.cluster + 1);
        s.other = 0;
    } else if (at(now, JOB_PAIR, LAST_PAIR_STEP)) {
        ++s.other;
        if (s.other == now.cluster) {
            s.job = last_cluster ? JOB_PLAN : JOB_PAIR;
            s.cluster = choose<label_t>(last_cluster, 0, now.cluster + 1);
            s.other = 0;
        }
    } else if (at(now, JOB_PLAN, LAST_PLAN_STEP)) {
        s.job = JOB_DERIVE;
    } else if (at(now, JOB_DERIVE, LAST_DERIVE_STEP)) {
        s.cluster = choose<label_t>(last_cluster, 0, now.cluster + 1);
        if (last_cluster) {
            s.job = JOB_NONE;
        }
    } else {
        s.step = now.step + 1;
    }
}

}  // namespace magma_hls
