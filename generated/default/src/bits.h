// Wiring: the bits of a number, words made of fields, multiplexers and shift registers.
#pragma once

#include "formats.h"

namespace magma_hls {

template <class T>
inline ap_uint<T::width> raw(T value) {
#pragma HLS INLINE
    return value.range();
}

template <class T>
inline T from_raw(ap_uint<T::width> bits) {
#pragma HLS INLINE
    T value = 0;
    value.range() = bits;
    return value;
}

template <class T>
inline void set_raw(T& value, ap_uint<T::width> bits) {
#pragma HLS INLINE
    value = from_raw<T>(bits);
}

// The bits of `high` above those of `low`.
template <class High, class Low>
inline ap_uint<High::width + Low::width> join(High high, Low low) {
#pragma HLS INLINE
    const ap_uint<High::width + Low::width> upper = raw(high);
    return (upper << Low::width) | raw(low);
}

// The T whose lowest bit is bit LSB of `word`.
template <class T, int LSB, class Word>
inline T field(Word word) {
#pragma HLS INLINE
    return from_raw<T>(word >> LSB);
}

// The largest value of an unsigned type.
template <class T>
inline T all_ones() {
#pragma HLS INLINE
    return from_raw<T>(-1);
}

template <class T>
inline T choose(bool condition, T if_true, T if_false) {
#pragma HLS INLINE
    return condition ? if_true : if_false;
}

// items[index] as a multiplexer. A run-time subscript would ask for a memory.
template <class T, int N, class Index>
inline T pick(const T (&items)[N], Index index) {
#pragma HLS INLINE
    T item = items[0];
    for (int i = 1; i < N; i++) {
#pragma HLS UNROLL
        if (index == i) {
            item = items[i];
        }
    }
    return item;
}

// Channel 0, 1 or 2: red, green or blue.
template <class T>
inline T pick(const Rgb<T>& colour, ap_uint<2> channel) {
#pragma HLS INLINE
    return choose(channel == 0, colour.r, choose(channel == 1, colour.g, colour.b));
}

// Every item moves one place towards items[0], and `item` takes the last place.
template <class T, int N>
inline void shift_in(T (&items)[N], T item) {
#pragma HLS INLINE
    for (int i = 0; i < N - 1; i++) {
#pragma HLS UNROLL
        items[i] = items[i + 1];
    }
    items[N - 1] = item;
}

template <class T, int N>
struct Delay {
    T items[N];
};

template <class T>
struct Delay<T, 0> {};

// Takes an item, and returns the one that it took N calls before.
template <class T, int N>
inline T delay(Delay<T, N>& line, T item) {
#pragma HLS INLINE
#pragma HLS ARRAY_PARTITION variable=line.items complete dim=1
    const T oldest = line.items[0];
    shift_in(line.items, item);
    return oldest;
}

template <class T>
inline T delay(Delay<T, 0>&, T item) {
#pragma HLS INLINE
    return item;
}

}  // namespace magma_hls
