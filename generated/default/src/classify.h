// The paper's GMM_Top: labels every pixel, and keeps time for the learner.
#pragma once

#include "argmax.h"
#include "bank.h"
#include "dealer.h"

namespace magma_hls {

struct Counters {
    updates_t updates;
    commits_t commits;
    floor_events_t floor_events;
    death_events_t death_events;
    gate_events_t gate_events;
};

inline void count_update(Counters& s, Verdict verdict) {
#pragma HLS INLINE
    ++s.updates;
    s.commits += verdict.commit;
    s.floor_events += verdict.floored;
    s.death_events += verdict.died;
    s.gate_events += !verdict.commit;
}

// The K parallel scorers and the argmax.
inline label_t label(Pixel pixel, const Cluster (&clusters)[K], Scored (&scored)[K]) {
#pragma HLS INLINE
    score_t scores[K];
#pragma HLS ARRAY_PARTITION variable=scores complete dim=1
    for (int k = 0; k < K; k++) {
#pragma HLS UNROLL
        scored[k] = score(pixel, clusters[k]);
        scores[k] = scored[k].score;
    }
    return Argmax<K>::of(scores).label;
}

struct ClassifyState {
    Sequencer sequencer;
    Bank bank;
    Dealer dealer;
    Counters counters;
};

inline void classify(
    ClassifyState& s,
    const Settings& settings,
    pixel_stream_t& pixels,
    label_stream_t& labels,
    hls::stream<verdicts_word_t>& verdicts,
    hls::stream<new_means_word_t>& new_means,
    hls::stream<new_inv_covs_word_t>& new_inv_covs,
    hls::stream<new_offsets_word_t>& new_offsets,
    hls::stream<expect_ticks_word_t>& expect_ticks,
    hls::stream<clamps_word_t>& clamps,
    hls::stream<scores_word_t> scores[LANES],
    hls::stream<samples_word_t>& samples,
    hls::stream<distances_word_t> distances[LANES],
    hls::stream<orders_word_t>& orders,
    hls::stream<old_means_word_t>& old_means) {
#pragma HLS INLINE
#pragma HLS ARRAY_PARTITION variable=s.bank.live complete dim=1
#pragma HLS ARRAY_PARTITION variable=s.bank.next complete dim=1
#pragma HLS ARRAY_PARTITION variable=s.dealer.clusters complete dim=1
    const pixel_beat_t beat = pixels.read();
    const Cues cues = sequence(s.sequencer, settings, beat.user);

    send_orders(s.bank, settings, cues, orders, old_means);
    refresh(s.bank, settings, cues);
    if (cues.update) {
        count_update(s.counters, s.bank.verdict);
    }

    if (cues.open) {
        abandon(s.dealer);
        clamps.write(raw(or_default(settings.exp_clamp, DEFAULT_EXP_CLAMP)));
    }
    const tick_t group = deal(s.dealer, scores, samples, distances);
    const bool last_sample_dealt = cues.busy && cues.timer == SLOTS - 1;
    expect_ticks.write(group | flag_if(cues.open, TICK_OPEN) | flag_if(last_sample_dealt, TICK_CLOSE));

    ap_uint<8 * PPC> found = 0;
    for (int i = 0; i < PPC; i++) {
#pragma HLS UNROLL
        const Pixel pixel = unpack_pixel(beat.data.range(24 * i + 23, 24 * i));
        Scored scored[K];
#pragma HLS ARRAY_PARTITION variable=scored complete dim=1
        found |= ap_uint<8 * PPC>(label(pixel, s.bank.live, scored)) << (8 * i);
        if (cues.sample && cues.pixel == i) {
            hold(s.dealer, pixel, scored);
        }
    }
    labels.write(label_beat(found, beat));

    receive_result(s.bank, cues, verdicts, new_means, new_inv_covs, new_offsets);
}

inline void read_status(const ClassifyState& s, Status& status) {
#pragma HLS INLINE
    status.state = s.sequencer.state;
    status.version = s.bank.version;
    status.load_ack = s.sequencer.load_seq;
    status.updates = s.counters.updates;
    status.commits = s.counters.commits;
    status.floor_events = s.counters.floor_events;
    status.death_events = s.counters.death_events;
    status.gate_events = s.counters.gate_events;
    for (int k = 0; k < K; k++) {
#pragma HLS UNROLL
        status.live[k] = s.bank.live[k];
    }
}

}  // namespace magma_hls
