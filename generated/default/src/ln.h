// ln(x) for x >= 1:  x = 2^n m with m in [1, 2),  ln x = n ln 2 + p(m - 1).
#pragma once

#include "horner.h"

namespace magma_hls {

typedef ap_fixed<18, 2> ln_poly_t;
typedef ap_ufixed<16, 0> ln_fraction_t;
typedef ap_uint<5> exponent_t;

const int LN2 = 45426;
// Minimax for ln(1 + t), absolute error 3.43e-03 as evaluated here.
const int LN_COEFFS[] = {
    224,  // 0.00341797 t^0
    60643,  // 0.92533875 t^1
    -15665,  // -0.23902893 t^2
};

// Shifts the leading zeros out of x, and returns their number.
inline exponent_t strip_leading_zeros(ln_argument_t& x) {
#pragma HLS INLINE
    exponent_t zeros = 0;
    for (int i = exponent_t::width - 1; i >= 0; i--) {
#pragma HLS UNROLL
        const int run = 1 << i;
        if ((x >> (ln_argument_t::width - run)) == 0) {
            x <<= run;
            zeros |= exponent_t(run);
        }
    }
    return zeros;
}

inline ln_t ln(ln_argument_t x) {
#pragma HLS INLINE
    const exponent_t n = ln_argument_t::width - 1 - strip_leading_zeros(x);
    const ln_fraction_t t = from_raw<ap_ufixed<ln_argument_t::width, 1>>(x);
    return n * from_raw<ln_fraction_t>(LN2) + horner<ln_poly_t>(LN_COEFFS, t);
}

}  // namespace magma_hls
