"""Small C++ kernels through the front end and XLS, simulated against Python."""

import random
import re
import subprocess

import pytest

from magma_hls.errors import MagmaError, ToolError
from magma_hls.rtl.frontend.kernel import Argument, Kernel
from rtl_support import needs

pytestmark = needs("iverilog")

STREAMS = (Argument("in", "word_t", "read"), Argument("out", "word_t", "write"))
STEP = "inline void {}({}& s, hls::stream<word_t>& in, hls::stream<word_t>& out)"

SOURCE = f"""
#include <ap_fixed.h>
#include <hls_stream.h>
typedef ap_uint<32> word_t;
struct Empty {{}};

const ap_fixed<12, 4> GAIN = -1.375;
{STEP.format("rounding", "Empty")} {{
    const word_t word = in.read();
    ap_fixed<16, 8> x;
    x.range() = word.range(15, 0);
    const ap_fixed<10, 7, AP_RND, AP_SAT> y = x * GAIN + ap_fixed<8, 2>(0.25);
    out.write(y.range());
}}

const int WEIGHTS[4] = {{11, -37, 100, 7}};
{STEP.format("weighted", "Empty")} {{
    const word_t word = in.read();
    int sum = 0;
    for (int i = 0; i < 4; i++) sum += WEIGHTS[i] * int(word.range(8 * i + 7, 8 * i));
    out.write(sum >> int(word.range(2, 0)));
}}

enum Mode {{ LOAD, ADD, SHOW }};
struct Cell {{ ap_int<5> values[2]; }};
struct Machine {{ Mode mode; bool side; Cell cells[2]; ap_uint<3> turns = 5; }};
{STEP.format("machine", "Machine")} {{
    const word_t word = in.read();
    switch (s.mode) {{
        case LOAD:
            for (int i = 0; i < 2; i++) if (s.side == i) s.cells[i].values[0] = word;
            s.mode = word[8] ? ADD : SHOW;
            break;
        case ADD:
            for (int i = 0; i < 2; i++) s.cells[i].values[1] += s.cells[i].values[0];
            s.side = !s.side;
            s.mode = SHOW;
            break;
        case SHOW:
            out.write(s.cells[0].values[1] - s.cells[1].values[1] + (int(s.turns++) << 8));
            s.mode = LOAD;
    }}
}}

struct Wide {{ ap_uint<96> history; }};
{STEP.format("wide", "Wide")} {{
    out.write(s.history.range(79, 48));
    s.history = (s.history << 32) | in.read();
}}

struct Product {{ ap_uint<16> value; }};
{STEP.format("recurrence", "Product")} {{
    s.value = s.value * ap_uint<16>(in.read()) + 1;
    out.write(s.value);
}}
"""
STATES = {
    "rounding": "Empty",
    "weighted": "Empty",
    "machine": "Machine",
    "wide": "Wide",
    "recurrence": "Product",
}

BENCH = """
module bench;
    reg clk = 0, rst = 1, valid = 0, ready = 0;
    reg [31:0] words[0:{last}];
    integer sent = 0;
    wire taken, shown;
    wire [31:0] word;
    {name} dut(.clk(clk), .rst(rst), .in_data(words[sent]), .in_valid(valid && sent <= {last}),
               .in_ready(taken), .out_data(word), .out_valid(shown), .out_ready(ready));
    always #1 clk = !clk;
    always @(posedge clk) begin
        rst <= 0;
        if (!rst && shown && ready) $display("%0d", word);
        if (!rst && valid && taken) sent <= sent + 1;
        if (!valid || taken) valid <= !rst && $random % 3 != 0;
        ready <= $random % 3 != 0;
    end
    initial begin
        $readmemh("words.hex", words);
        #{patience} $finish(0);
    end
endmodule
"""

WORDS = [0, 0xFFFFFFFF, 0x7FFF, 0x8000, *(random.Random(i).getrandbits(32) for i in range(300))]


def wrap(x, bits):
    return (x + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


def translate(folder, source, states):
    from magma_hls.rtl.frontend.compiler import compile_kernels
    from magma_hls.rtl.schedule import schedule

    (folder / "kernel.h").write_text(f"#pragma once\n{source}")
    kernels = [Kernel(name, "kernel.h", name, state, STREAMS) for name, state in states.items()]
    return {proc.name: schedule(proc) for proc in compile_kernels(kernels, folder)}


@pytest.fixture(scope="module")
def modules(tmp_path_factory):
    return translate(tmp_path_factory.mktemp("a folder with spaces"), SOURCE, STATES)


@pytest.fixture
def outputs(modules, tmp_path):
    def simulate(name):
        bench = BENCH.format(name=name, last=len(WORDS) - 1, patience=20 * len(WORDS))
        (tmp_path / "bench.v").write_text(bench + modules[name].verilog)
        (tmp_path / "words.hex").write_text("\n".join(f"{word:x}" for word in WORDS))
        subprocess.run(["iverilog", "bench.v", "-o", "bench"], cwd=tmp_path, check=True)
        printed = subprocess.check_output(["vvp", "-n", "bench"], cwd=tmp_path, text=True)
        return list(map(int, printed.split()))

    return simulate


def test_fixed_point_rounds_and_saturates_and_double_constants_are_folded(outputs):
    eighths = [(wrap(word, 16) * -11 + 128) // 256 + 2 for word in WORDS]
    assert outputs("rounding") == [min(max(x, -512), 511) % 1024 for x in eighths]


def test_constant_table_in_an_unrolled_loop_and_a_variable_shift(outputs):
    def expected(word):
        parts = zip(word.to_bytes(4, "little"), (11, -37, 100, 7), strict=True)
        return (sum(byte * weight for byte, weight in parts) >> word % 8) % 2**32

    assert outputs("weighted") == list(map(expected, WORDS))


def test_multiplying_by_a_constant_takes_no_multiplier(modules):
    def products(name):
        return len(re.findall(r" \* ", modules[name].verilog))

    assert (products("weighted"), products("rounding"), products("recurrence")) == (0, 0, 1)


def test_state_machine_with_nested_state_and_a_conditional_write(outputs):
    expected, mode, side, turns, loaded, sums = [], "load", 0, 5, [0, 0], [0, 0]
    for word in WORDS:
        if mode == "load":
            loaded[side], mode = wrap(word, 5), "add" if word & 256 else "show"
        elif mode == "add":
            sums = [wrap(total + x, 5) for total, x in zip(sums, loaded, strict=True)]
            side, mode = 1 - side, "show"
        else:
            expected.append((sums[0] - sums[1] + 256 * (turns % 8)) % 2**32)
            turns, mode = turns + 1, "load"
    assert outputs("machine") == expected


def test_state_takes_its_declared_bits_and_not_those_of_its_containers(modules):
    registers = re.findall(r"reg (?:\[(\d+):0\] )?__state_(\w+);", modules["machine"].verilog)
    widths = {name: int(top or 0) + 1 for top, name in registers}
    cells = {f"cells_{i}_values_{j}": 5 for i in (0, 1) for j in (0, 1)}
    assert widths == {"mode": 2, "side": 1, "turns": 3, **cells}


def test_state_wider_than_a_machine_word(outputs):
    padded = [0, 0, 0, *WORDS]
    expected = [(padded[i] << 16 | padded[i + 1] >> 16) % 2**32 for i in range(len(WORDS))]
    # The write does not depend on the read, so it may run one step ahead of the input.
    assert outputs("wide")[: len(WORDS)] == expected


def test_product_in_a_feedback_loop_still_takes_one_word_a_clock(outputs, modules):
    expected = [0]
    for word in WORDS:
        expected.append((expected[-1] * word + 1) % 2**16)
    assert outputs("recurrence") == expected[1:]
    assert modules["recurrence"].delay > modules["weighted"].delay


def refusal(folder, body, state="unsigned cells[4];", error=MagmaError):
    source = (
        "#include <hls_stream.h>\ntypedef unsigned word_t;\n"
        f"struct State {{ {state} }};\nunsigned outside(unsigned);\n"
        "inline unsigned gray(unsigned x) { return x ? x ^ gray(x >> 1) : 0; }\n"
        f"{STEP.format('step', 'State')} {{\n{body}\n}}\n"
    )
    with pytest.raises(error) as refused:
        translate(folder, source, {"step": "State"})
    return str(refused.value)


@pytest.mark.parametrize(
    ("body", "construct"),
    [
        ("out.write(1000 / in.read());", "division"),
        ("out.write(in.read() % 7);", "division or remainder"),
        ("out.write(in.read() * 0.3f);", "floating point"),
        ("out.write(s.cells[in.read() & 3]++);", "array index that is not a constant"),
        ("for (unsigned x = in.read(); x > 1; x = x * 3 >> 2) s.cells[0] ^= x;", "trip count"),
        ("static unsigned total; out.write(total += in.read());", "static or global variable"),
        ("out.write(in.read() + in.read());", "second read of the stream in"),
        ("out.write(in.read()); out.write(1);", "second write of the stream out"),
        ("in.read(); s.cells[0] = out.read();", "read of the stream out, against its direction"),
        ("out.write(outside(in.read()));", "external function"),
    ],
)
def test_unsupported_construct_is_named_with_its_line(tmp_path, body, construct):
    message = refusal(tmp_path, body)
    assert construct in message
    assert message.startswith("kernel.h:8: ")
    assert "\n" not in message


def test_recursion_is_refused(tmp_path):
    assert "recursion" in refusal(tmp_path, "out.write(gray(in.read()));")


def test_step_that_waits_for_no_stream_is_refused(tmp_path):
    assert "no stream that it reads on every beat" in refusal(tmp_path, "out.write(++s.cells[0]);")


@pytest.mark.parametrize(
    ("member", "message"),
    [("float gain;", "state.gain is floating point"), ("int* next;", "state.next is a pointer")],
)
def test_state_that_is_not_made_of_integers_is_refused_by_name(tmp_path, member, message):
    assert message in refusal(tmp_path, "in.read();", state=member)


def test_polling_a_stream_is_a_compile_error_that_quotes_clang(tmp_path):
    message = refusal(tmp_path, "if (!in.empty()) in.read();", error=ToolError)
    assert re.search(r"kernel\.h:8:\d+: error: no member named 'empty'", message)
