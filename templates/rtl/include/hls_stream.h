// hls::stream for the open RTL flow. The front end turns these calls into ports and handshakes.
#pragma once

extern "C" {
// The fields of a frame and the streams of a kernel are known by their numbers.
void rtl_initial(int field, long long value) noexcept;
long long rtl_input(int field) noexcept;
void rtl_output(int field, long long value) noexcept;
void rtl_read(int stream) noexcept __attribute__((nomerge));
void rtl_write(int stream) noexcept __attribute__((nomerge));
}

namespace hls {

// There is no empty(), full() or non-blocking access: results must not depend on stalls.
template <class T>
struct stream {
    int rtl_index;
    T word;

    T read() {
        rtl_read(rtl_index);
        return word;
    }
    void write(const T& value) {
        rtl_write(rtl_index);
        word = value;
    }
    void read(T& value) { value = read(); }
    void operator>>(T& value) { value = read(); }
    void operator<<(const T& value) { write(value); }
};

}  // namespace hls
