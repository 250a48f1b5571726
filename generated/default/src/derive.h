// The second half of the M-step: from a cluster's estimates to what its scorer holds.
//     inv_cov = 1.5 / spread,   offset = ln N - ln total + 1.5 ln(inv_cov / pi)
// The offset comes from the rounded inv_cov, so each cluster stays a density of the right mass.
#pragma once

#include "estimate.h"
#include "ln.h"

namespace magma_hls {

// Divided by a spread's code, this gives inv_cov's code and one bit to round by.
const int INVERSE_NUMERATOR = 3145728;
const int INVERSE_BITS = 22;
// -1.5 ln(pi 2^18), since ln sees inv_cov's code, plus the half that rounds the offset.
const int OFFSET_BIAS = -1338524;

typedef ap_fixed<ln_t::width + offset_t::iwidth - ln_t::iwidth, offset_t::iwidth> fine_offset_t;

struct Deriver {
    spread_t spread;
    Divider<spread_t::width, INVERSE_BITS> divider;
    inv_cov_t inv_cov;
    fine_offset_t offset;  // so far
};

// Rounded, and never zero: a cluster with no inv_cov would claim every pixel.
inline inv_cov_t round_inverse(ap_uint<INVERSE_BITS> quotient) {
#pragma HLS INLINE
    const bool large = quotient >= 2 * raw(all_ones<inv_cov_t>()).to_int();
    const ap_uint<inv_cov_t::width> rounded = (quotient + 1) >> 1;
    return choose(large, all_ones<inv_cov_t>(), from_raw<inv_cov_t>(rounded | ap_uint<1>(quotient == 0)));
}

// One step. `s.inv_cov` and `s.offset` are complete after LAST_DERIVE_STEP.
// `halved` gives the cluster half of `count`.
inline void derive(Deriver& s, step_t step, spread_t spread, count_t count, total_t total, bool halved) {
#pragma HLS INLINE
    // One ln unit takes the three arguments in turn.
    const ln_argument_t weight = choose<ln_argument_t>(step == 1, raw(total), raw(count));
    const ln_t logarithm = ln(choose<ln_argument_t>(step == LAST_DERIVE_STEP, raw(s.inv_cov), weight));
    if (step == 0) {
        s.offset = from_raw<fine_offset_t>(halved ? OFFSET_BIAS - LN2 : OFFSET_BIAS);
    } else if (step <= 2 || step == LAST_DERIVE_STEP) {
        const fine_offset_t term = choose<fine_offset_t>(step == 1, -logarithm, logarithm);
        s.offset += choose<fine_offset_t>(step == LAST_DERIVE_STEP, logarithm + (logarithm >> 1), term);
    }

    if (step == 0) {
        s.spread = spread;
        s.divider = {0, INVERSE_NUMERATOR};
    } else if (step <= INVERSE_BITS) {
        divide_step(s.divider, raw(s.spread));
    } else if (step == LAST_DERIVE_STEP - 1) {
        s.inv_cov = round_inverse(s.divider.bits);
    }
}

}  // namespace magma_hls
