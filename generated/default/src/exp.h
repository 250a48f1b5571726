// exp(-depth) for depth >= 0:  depth log2(e) = n + f with f in [0, 1),  exp(-depth) = 2^-n p(f).
#pragma once

#include "horner.h"

namespace magma_hls {

typedef ap_fixed<18, 1> exp_poly_t;
typedef ap_ufixed<17, 0> exp_fraction_t;
typedef ap_ufixed<19, 1> log2e_t;

const int LOG2E = 378194;
// Minimax for 2^-f, relative error 8.82e-05 as evaluated here.
const int EXP_COEFFS[] = {
    131062,  // 0.99992371 f^0
    -90573,  // -0.69101715 f^1
    30156,  // 0.23007202 f^2
    -5113,  // -0.03900909 f^3
};

inline ap_ufixed<34, 0> exp_polynomial(exp_fraction_t f) {
#pragma HLS INLINE
    return horner<exp_poly_t>(EXP_COEFFS, f);
}

// Zero beyond `clamp`: such a weight is more noise than signal.
inline weight_t exp_minus(depth_t depth, depth_t clamp) {
#pragma HLS INLINE
    const auto octaves = depth * from_raw<log2e_t>(LOG2E);
    const ap_uint<depth_t::iwidth + 1> n = octaves;
    const weight_t mantissa = exp_polynomial(octaves);
    return choose<weight_t>(depth > clamp, 0, from_raw<weight_t>(raw(mantissa) >> n));
}

}  // namespace magma_hls
