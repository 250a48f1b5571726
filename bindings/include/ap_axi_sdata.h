// A host stand-in for ap_axiu, with the members that a video stream uses.
#pragma once

#include <ap_int.h>

template <int DATA, int USER, int ID, int DEST>
struct ap_axiu {
    static_assert(DATA % 8 == 0 && USER > 0 && ID == 0 && DEST == 0, "not a video stream");

    ap_uint<DATA> data;
    ap_uint<DATA / 8> keep;
    ap_uint<DATA / 8> strb;
    ap_uint<USER> user;
    ap_uint<1> last;
};
