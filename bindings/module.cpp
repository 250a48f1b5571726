// One generated design as a Python module. Arguments are checked in Python, and numbers cross as
// the codes of their formats.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <cstdint>

#include "host.h"

namespace py = pybind11;

namespace {

using namespace design;
using Bytes = py::array_t<std::uint8_t, py::array::c_style>;
using Codes = py::array_t<std::int64_t, py::array::c_style>;

// `side` has a byte for each beat: TUSER in bit 0 and TLAST in bit 1. It comes back as sent out.
__attribute__((flatten)) void run_beats(
    Host& __restrict host,
    const std::uint8_t* __restrict rgb,
    std::uint8_t* __restrict side,
    std::uint8_t* __restrict found,
    py::ssize_t beats) {
    pixel_stream_t pixels("pixels");
    label_stream_t labels("labels");
    for (py::ssize_t beat = 0; beat < beats; beat++) {
        pixel_beat_t in;
        in.data = 0;
        for (int i = 0; i < PPC; i++, rgb += 3) {
            in.data.range(24 * i + 23, 24 * i) = pack_pixel({rgb[0], rgb[1], rgb[2]});
        }
        in.keep = -1;
        in.strb = -1;
        in.user = side[beat];
        in.last = side[beat] >> 1;
        pixels.write(in);
        host.step(pixels, labels);
        const label_beat_t out = labels.read();
        for (int i = 0; i < PPC; i++) {
            *found++ = out.data.to_uint() >> (8 * i);
        }
        side[beat] = out.user.to_uint() | out.last.to_uint() << 1;
    }
}

void run(Host& host, Bytes rgb, Bytes side, Bytes labels) {
    std::uint8_t* side_data = side.mutable_data();
    std::uint8_t* label_data = labels.mutable_data();
    py::gil_scoped_release unlocked;
    run_beats(host, rgb.data(), side_data, label_data, side.size());
}

// Applies `unit` to each row of a table of arguments.
template <std::int64_t (*unit)(const std::int64_t*)>
Codes each_row(Codes table) {
    Codes results(table.shape(0));
    std::int64_t* out = results.mutable_data();
    {
        py::gil_scoped_release unlocked;
        for (py::ssize_t row = 0; row < table.shape(0); row++) {
            out[row] = unit(table.data() + row * table.shape(1));
        }
    }
    return results;
}

template <class T>
T code(std::int64_t value) {
    return from_raw<T>(static_cast<long long>(value));
}

std::int64_t exp_unit(const std::int64_t* row) {
    return raw(exp_minus(code<depth_t>(row[0]), code<depth_t>(row[1]))).to_int64();
}

std::int64_t exp_polynomial_unit(const std::int64_t* row) {
    return raw(exp_polynomial(code<exp_fraction_t>(row[0]))).to_int64();
}

std::int64_t ln_unit(const std::int64_t* row) {
    return raw(ln(code<ln_argument_t>(row[0]))).to_int64();
}

std::int64_t divide_unit(const std::int64_t* row) {
    const SumDivider divider = {row[0] >> spread_t::width, row[0]};
    return divide(divider, raw(code<count_t>(row[1]))).to_int64();
}

std::int64_t score_unit(const std::int64_t* row) {
    const Pixel pixel = {row[0], row[1], row[2]};
    const Rgb<mean_t> mean = {code<mean_t>(row[3]), code<mean_t>(row[4]), code<mean_t>(row[5])};
    const Scored scored = score(pixel, {mean, code<inv_cov_t>(row[6]), code<offset_t>(row[7])});
    return ap_int<score_t::width>(raw(scored.score)).to_int64();
}

}  // namespace

PYBIND11_MODULE(MAGMA_MODULE, module) {
    py::register_local_exception<hls::stream_error>(module, "StreamError", PyExc_RuntimeError);
    py::class_<Host>(module, "Host", py::module_local())
        .def(py::init<>())
        .def("run", &run)
        .def("write", &Host::write)
        .def("read", &Host::read);
    module.def("exp", &each_row<exp_unit>);
    module.def("exp_polynomial", &each_row<exp_polynomial_unit>);
    module.def("ln", &each_row<ln_unit>);
    module.def("divide", &each_row<divide_unit>);
    module.def("score", &each_row<score_unit>);
}
