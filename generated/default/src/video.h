// The two AXI4-Stream Video ports. TUSER starts a frame and TLAST ends a line.
#pragma once

#include <ap_axi_sdata.h>
#include <hls_stream.h>
#include "bits.h"

namespace magma_hls {

// The leftmost pixel of a beat, and its label, are in the low bits.
typedef ap_axiu<24 * PPC, 1, 0, 0> pixel_beat_t;
typedef ap_axiu<8 * PPC, 1, 0, 0> label_beat_t;
typedef hls::stream<pixel_beat_t> pixel_stream_t;
typedef hls::stream<label_beat_t> label_stream_t;

// Green, blue, red from the low byte.
inline Pixel unpack_pixel(ap_uint<24> word) {
#pragma HLS INLINE
    return {field<colour_t, 16>(word), field<colour_t, 0>(word), field<colour_t, 8>(word)};
}

inline ap_uint<24> pack_pixel(Pixel pixel) {
#pragma HLS INLINE
    return join(pixel.r, join(pixel.b, pixel.g));
}

inline label_beat_t label_beat(ap_uint<8 * PPC> labels, const pixel_beat_t& source) {
#pragma HLS INLINE
    label_beat_t beat;
    beat.data = labels;
    beat.keep = -1;
    beat.strb = -1;
    beat.user = source.user;
    beat.last = source.last;
    return beat;
}

}  // namespace magma_hls
