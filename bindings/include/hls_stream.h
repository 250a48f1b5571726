// A host stand-in for hls::stream. Where the hardware would hang, this throws.
#pragma once

#include <cstddef>
#include <deque>
#include <stdexcept>
#include <string>

namespace hls {

struct stream_error : std::runtime_error {
    using std::runtime_error::runtime_error;
};

template <class T>
class stream {
  public:
    stream() = default;
    explicit stream(const char* name) : name_(name) {}
    stream(const stream&) = delete;
    stream& operator=(const stream&) = delete;

    // Not in Vitis, whose C streams have no bound: gives the FIFO the depth of its pragma.
    void declare(const char* name, std::size_t depth) {
        name_ = name;
        depth_ = depth;
    }

    bool empty() const { return size_ == 0; }
    std::size_t size() const { return size_; }

    void write(const T& word) {
        if (__builtin_expect(size_ == 0, 1)) {
            front_ = word;
            size_ = 1;
        } else {
            back_ = word;
            push_back();
        }
    }

    T read() {
        const T word = front_;
        if (__builtin_expect(size_ == 1, 1)) {
            size_ = 0;
        } else {
            pop_front();
        }
        return word;
    }

  private:
    // Most words are read on the beat that wrote them, and never reach these two. They take and
    // return nothing, because passing an ap_uint would force it out of its register everywhere.
    __attribute__((noinline)) void push_back() {
        if (size_ >= depth_) {
            throw stream_error("FIFO " + name_ + " overflowed its depth of " + std::to_string(depth_));
        }
        rest_.push_back(back_);
        size_++;
    }

    __attribute__((noinline)) void pop_front() {
        if (size_ == 0) {
            throw stream_error("stream " + name_ + " was read while empty");
        }
        front_ = rest_.front();
        rest_.pop_front();
        size_--;
    }

    std::size_t size_ = 0;
    T front_{}, back_{};
    std::deque<T> rest_;
    std::size_t depth_ = -1;
    std::string name_ = "(unnamed)";
};

}  // namespace hls
