// The M-step and its three guards, one small step a beat.
#pragma once

#include "derive.h"
#include "reseed.h"

namespace magma_hls {

const bool GUARD_COMMIT = true;  // guard 3: commit only if a mean moved

struct MaximizeState {
    Schedule schedule;
    Estimator estimator;
    Estimates estimates;
    Survey survey;
    Move move;
    ap_uint<2> turn;
    Deriver deriver;
};

inline void run_estimate(
    MaximizeState& s,
    const Schedule& now,
    hls::stream<sums_word_t>& sums,
    hls::stream<old_means_word_t>& old_means) {
#pragma HLS INLINE
    sums_word_t sum = 0;
    mean_t old_mean = 0;
    if (now.step == 0) {
        sum = sums.read();
    }
    if (at(now, JOB_MEAN, 0)) {
        old_mean = from_raw<mean_t>(old_means.read());
    }
    survey_cluster(s.survey, now, s.estimator);
    estimate(s.estimator, now, sum, old_mean, s.estimates);
}

inline void run_plan(MaximizeState& s, const Schedule& now) {
#pragma HLS INLINE
    rescue(s.move, now.step, s.survey, s.estimates.total, s.turn);
}

inline void run_derive(
    MaximizeState& s,
    const Schedule& now,
    hls::stream<new_means_word_t>& new_means,
    hls::stream<new_inv_covs_word_t>& new_inv_covs,
    hls::stream<new_offsets_word_t>& new_offsets) {
#pragma HLS INLINE
    const Estimates& all = s.estimates;
    const bool victim = s.move.split && now.cluster == s.move.victim;
    const bool halved = victim || (s.move.split && now.cluster == s.move.donor);
    const label_t source = choose(victim, s.move.donor, now.cluster);
    const ap_uint<7> step = choose<ap_uint<7>>(halved, half_sigma(s.deriver.spread), 0);
    const Rgb<mean_t> mean = split_mean(mean_of(all, source), step, s.move.direction, victim);
    derive(s.deriver, now.step, pick(all.spreads, source), pick(all.counts, source), all.total, halved);
    if (now.step == LAST_DERIVE_STEP) {
        new_means.write(pack_mean(mean));
        new_inv_covs.write(raw(s.deriver.inv_cov));
        new_offsets.write(raw(offset_t(s.deriver.offset)));
    }
}

// On the mixture that was estimated last.
inline Verdict find_verdict(const MaximizeState& s) {
#pragma HLS INLINE
    Verdict verdict;
    verdict.commit = !GUARD_COMMIT || s.estimator.moved || s.move.split;
    verdict.floored = s.estimator.floored;
    verdict.died = s.estimator.died || s.move.split;
    return verdict;
}

inline void maximize(
    MaximizeState& s,
    hls::stream<maximize_ticks_word_t>& maximize_ticks,
    hls::stream<sums_word_t>& sums,
    hls::stream<orders_word_t>& orders,
    hls::stream<old_means_word_t>& old_means,
    hls::stream<verdicts_word_t>& verdicts,
    hls::stream<new_means_word_t>& new_means,
    hls::stream<new_inv_covs_word_t>& new_inv_covs,
    hls::stream<new_offsets_word_t>& new_offsets) {
#pragma HLS INLINE
#pragma HLS ARRAY_PARTITION variable=s.estimates.means complete dim=1
#pragma HLS ARRAY_PARTITION variable=s.estimates.spreads complete dim=1
#pragma HLS ARRAY_PARTITION variable=s.estimates.counts complete dim=1
    const bool start = maximize_ticks.read();
    const Schedule now = s.schedule;
    if (now.job == JOB_NONE) {
        if (start) {
            const Orders given = unpack_orders(orders.read());
            take_orders(s.estimator, given);
            s.turn = choose<ap_uint<2>>(given.fresh, 0, s.turn);
            s.schedule.job = JOB_COUNT;
        }
        return;
    }
    advance(s.schedule);

    if (now.job <= JOB_SPREAD) {
        run_estimate(s, now, sums, old_means);
    } else if (now.job == JOB_PAIR) {
        survey_pair(s.survey, now, mean_of(s.estimates, now.cluster), mean_of(s.estimates, now.other));
    } else if (now.job == JOB_PLAN) {
        run_plan(s, now);
    } else {
        if (now.step == 0 && now.cluster == 0) {
            verdicts.write(pack_verdict(find_verdict(s)));
        }
        run_derive(s, now, new_means, new_inv_covs, new_offsets);
    }
}

}  // namespace magma_hls
