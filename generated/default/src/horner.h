// A polynomial by Horner's rule: one multiply-add for each degree.
#pragma once

#include "bits.h"

namespace magma_hls {

// `codes` are the bits of the coefficients, lowest power first. Each step is truncated to a Value,
// but for the last: the caller rounds that.
template <class Value, int N, class Argument>
inline auto horner(const int (&codes)[N], Argument x) {
#pragma HLS INLINE
    Value value = from_raw<Value>(codes[N - 1]);
    for (int i = N - 2; i > 0; i--) {
#pragma HLS UNROLL
        value = value * x + from_raw<Value>(codes[i]);
    }
    return value * x + from_raw<Value>(codes[0]);
}

}  // namespace magma_hls
