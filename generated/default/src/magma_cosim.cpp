// The top for C/RTL co-simulation, which Vitis refuses to a free-running top with registers.
// It has the processes and FIFOs of magma.cpp, and the test bench's settings as constants.
#include "accumulate.h"
#include "classify.h"
#include "expect.h"
#include "maximize.h"

using namespace magma_hls;

static void classify_process(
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
#pragma HLS INLINE off
#pragma HLS PIPELINE II=1 style=flp
    static ClassifyState s;
#pragma HLS RESET variable=s
    Settings settings;
#pragma HLS ARRAY_PARTITION variable=settings.load complete dim=1
    set_raw(settings.freeze, 0);
    set_raw(settings.sample_gap, 16);
    set_raw(settings.batch, 24);
    set_raw(settings.threshold, 8);
    set_raw(settings.variance_floor, 0);
    set_raw(settings.exp_clamp, 1023);
    set_raw(settings.load_seq, 0);
    set_raw(settings.load[0].mean.r, 0);
    set_raw(settings.load[0].mean.g, 0);
    set_raw(settings.load[0].mean.b, 0);
    set_raw(settings.load[0].inv_cov, 0);
    set_raw(settings.load[0].offset, 0);
    set_raw(settings.load[1].mean.r, 0);
    set_raw(settings.load[1].mean.g, 0);
    set_raw(settings.load[1].mean.b, 0);
    set_raw(settings.load[1].inv_cov, 0);
    set_raw(settings.load[1].offset, 0);
    set_raw(settings.load[2].mean.r, 0);
    set_raw(settings.load[2].mean.g, 0);
    set_raw(settings.load[2].mean.b, 0);
    set_raw(settings.load[2].inv_cov, 0);
    set_raw(settings.load[2].offset, 0);
    set_raw(settings.load[3].mean.r, 0);
    set_raw(settings.load[3].mean.g, 0);
    set_raw(settings.load[3].mean.b, 0);
    set_raw(settings.load[3].inv_cov, 0);
    set_raw(settings.load[3].offset, 0);

    classify(s, settings, pixels, labels, verdicts, new_means, new_inv_covs, new_offsets, expect_ticks, clamps, scores, samples, distances, orders, old_means);
}

static void expect_process(
    hls::stream<expect_ticks_word_t>& expect_ticks,
    hls::stream<clamps_word_t>& clamps,
    hls::stream<scores_word_t> scores[LANES],
    hls::stream<accumulate_ticks_word_t>& accumulate_ticks,
    hls::stream<responsibilities_word_t> responsibilities[LANES]) {
#pragma HLS INLINE off
#pragma HLS PIPELINE II=1 style=flp
    static ExpectState s;
#pragma HLS RESET variable=s
    expect(s, expect_ticks, clamps, scores, accumulate_ticks, responsibilities);
}

static void accumulate_process(
    hls::stream<accumulate_ticks_word_t>& accumulate_ticks,
    hls::stream<responsibilities_word_t> responsibilities[LANES],
    hls::stream<samples_word_t>& samples,
    hls::stream<distances_word_t> distances[LANES],
    hls::stream<maximize_ticks_word_t>& maximize_ticks,
    hls::stream<sums_word_t>& sums) {
#pragma HLS INLINE off
#pragma HLS PIPELINE II=1 style=flp
    static AccumulateState s;
#pragma HLS RESET variable=s
    accumulate(s, accumulate_ticks, responsibilities, samples, distances, maximize_ticks, sums);
}

static void maximize_process(
    hls::stream<maximize_ticks_word_t>& maximize_ticks,
    hls::stream<sums_word_t>& sums,
    hls::stream<orders_word_t>& orders,
    hls::stream<old_means_word_t>& old_means,
    hls::stream<verdicts_word_t>& verdicts,
    hls::stream<new_means_word_t>& new_means,
    hls::stream<new_inv_covs_word_t>& new_inv_covs,
    hls::stream<new_offsets_word_t>& new_offsets) {
#pragma HLS INLINE off
#pragma HLS PIPELINE II=1 style=flp
    static MaximizeState s;
#pragma HLS RESET variable=s
    maximize(s, maximize_ticks, sums, orders, old_means, verdicts, new_means, new_inv_covs, new_offsets);
}

void magma_cosim(pixel_stream_t& pixels, label_stream_t& labels) {
#pragma HLS INTERFACE ap_ctrl_none port=return
#pragma HLS INTERFACE axis port=pixels
#pragma HLS INTERFACE axis port=labels
#pragma HLS DATAFLOW disable_start_propagation
    // Static, because a word can wait in a FIFO from one call to a later one.
    // Shift registers, or Vitis would spend block RAM on the larger ones.
    static hls::stream<expect_ticks_word_t> expect_ticks("expect_ticks");
#pragma HLS STREAM variable=expect_ticks depth=32
#pragma HLS BIND_STORAGE variable=expect_ticks type=fifo impl=srl
    static hls::stream<clamps_word_t> clamps("clamps");
#pragma HLS STREAM variable=clamps depth=32
#pragma HLS BIND_STORAGE variable=clamps type=fifo impl=srl
    static hls::stream<scores_word_t> scores[LANES];
#pragma HLS STREAM variable=scores depth=12
#pragma HLS BIND_STORAGE variable=scores type=fifo impl=srl
    static hls::stream<accumulate_ticks_word_t> accumulate_ticks("accumulate_ticks");
#pragma HLS STREAM variable=accumulate_ticks depth=32
#pragma HLS BIND_STORAGE variable=accumulate_ticks type=fifo impl=srl
    static hls::stream<responsibilities_word_t> responsibilities[LANES];
#pragma HLS STREAM variable=responsibilities depth=12
#pragma HLS BIND_STORAGE variable=responsibilities type=fifo impl=srl
    static hls::stream<samples_word_t> samples("samples");
#pragma HLS STREAM variable=samples depth=20
#pragma HLS BIND_STORAGE variable=samples type=fifo impl=srl
    static hls::stream<distances_word_t> distances[LANES];
#pragma HLS STREAM variable=distances depth=20
#pragma HLS BIND_STORAGE variable=distances type=fifo impl=srl
    static hls::stream<maximize_ticks_word_t> maximize_ticks("maximize_ticks");
#pragma HLS STREAM variable=maximize_ticks depth=32
#pragma HLS BIND_STORAGE variable=maximize_ticks type=fifo impl=srl
    static hls::stream<sums_word_t> sums("sums");
#pragma HLS STREAM variable=sums depth=20
#pragma HLS BIND_STORAGE variable=sums type=fifo impl=srl
    static hls::stream<orders_word_t> orders("orders");
#pragma HLS STREAM variable=orders depth=2
#pragma HLS BIND_STORAGE variable=orders type=fifo impl=srl
    static hls::stream<old_means_word_t> old_means("old_means");
#pragma HLS STREAM variable=old_means depth=12
#pragma HLS BIND_STORAGE variable=old_means type=fifo impl=srl
    static hls::stream<verdicts_word_t> verdicts("verdicts");
#pragma HLS STREAM variable=verdicts depth=2
#pragma HLS BIND_STORAGE variable=verdicts type=fifo impl=srl
    static hls::stream<new_means_word_t> new_means("new_means");
#pragma HLS STREAM variable=new_means depth=4
#pragma HLS BIND_STORAGE variable=new_means type=fifo impl=srl
    static hls::stream<new_inv_covs_word_t> new_inv_covs("new_inv_covs");
#pragma HLS STREAM variable=new_inv_covs depth=4
#pragma HLS BIND_STORAGE variable=new_inv_covs type=fifo impl=srl
    static hls::stream<new_offsets_word_t> new_offsets("new_offsets");
#pragma HLS STREAM variable=new_offsets depth=4
#pragma HLS BIND_STORAGE variable=new_offsets type=fifo impl=srl

    classify_process(
        pixels, labels,
        verdicts, new_means, new_inv_covs, new_offsets, expect_ticks,
        clamps, scores, samples, distances, orders,
        old_means);
    expect_process(expect_ticks, clamps, scores, accumulate_ticks, responsibilities);
    accumulate_process(accumulate_ticks, responsibilities, samples, distances, maximize_ticks, sums);
    maximize_process(maximize_ticks, sums, orders, old_means, verdicts, new_means, new_inv_covs, new_offsets);
}
