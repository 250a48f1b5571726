// The log-likelihood of a pixel under one cluster:  S = offset - inv_cov |x - mean|^2,
// with  inv_cov = 1 / (2 variance)  and  offset = ln weight - 1.5 ln(2 pi variance).
#pragma once

#include "bits.h"

namespace magma_hls {

typedef ap_fixed<mean_t::width + 1, 9> difference_t;
typedef ap_ufixed<2 * mean_t::width, 16> square_t;

struct Scored {
    distance_t distance;  // the M-step needs it too
    score_t score;
};

inline square_t square(difference_t difference) {
#pragma HLS INLINE
    return difference * difference;
}

// The paper's four stages. The squares come before the scaling, which saves two multipliers.
inline Scored score(Pixel x, const Cluster& cluster) {
#pragma HLS INLINE
    const difference_t r = x.r - cluster.mean.r;
    const difference_t g = x.g - cluster.mean.g;
    const difference_t b = x.b - cluster.mean.b;

    const auto half = from_raw<ap_ufixed<1, 0>>(1);
    const distance_t distance = (square(r) + half) + (square(g) + square(b));

    // No score saturates, so a pixel far from every cluster still finds the nearest.
    const ap_ufixed<score_t::width - 1, score_t::iwidth - 1> penalty = distance * cluster.inv_cov;

    return {distance, cluster.offset - penalty};
}

}  // namespace magma_hls
