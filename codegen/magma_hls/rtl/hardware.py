"""The whole core as Verilog: XLS's processes, with FIFOs between them and the register block."""

from dataclasses import dataclass
from pathlib import Path

from .. import topology
from ..design import Design
from ..errors import MagmaError
from ..registers import STRIDE, Register, register_map
from ..render import render_template
from .frontend import compile_kernels
from .kernel import Argument, Kernel
from .layout import identifier
from .ports import INPUT, OUTPUT, address_bits, lite_signals, video_signals
from .proc import Port
from .schedule import Module, schedule

# Feedback taps of a maximal LFSR, by its length in bits.
_TAPS = {2: 0x3, 3: 0x6, 4: 0xC, 5: 0x14, 6: 0x30, 7: 0x60, 8: 0xB8, 9: 0x110, 10: 0x240}
# The least that lets a FIFO with registered flags pass a word on every clock, with room to spare.
_LEAST_DEPTH = 4


@dataclass(frozen=True)
class Fifo:
    name: str
    bits: int
    depth: int

    @property
    def address_bits(self) -> int:
        return (max(self.depth, _LEAST_DEPTH) - 1).bit_length()

    @property
    def taps(self) -> int:
        return _TAPS[self.address_bits]


@dataclass(frozen=True)
class Hardware:
    """`verilog` holds every module; `processes` are those that came from the C++."""

    design: Design
    verilog: str
    processes: dict[str, Module]

    @property
    def top(self) -> str:
        return self.design.config.top


def build(design: Design, folder: Path) -> Hardware:
    """Translate the C++ in `folder`/src, which was generated for `design`."""
    procs = compile_kernels([_kernel(design, name) for name in topology.PROCESSES], folder / "src")
    processes = dict(zip(topology.PROCESSES, map(schedule, procs), strict=True))
    ports = {port.name: port for module in processes.values() for port in module.ports}
    depths = {INPUT: _LEAST_DEPTH, OUTPUT: _LEAST_DEPTH}
    for channel in topology.channels(design):
        streams = Argument(channel.name, "", "read", channel.lanes).streams
        depths |= {identifier(stream): channel.depth for stream in streams}
    verilog = render_template(
        "rtl/core.v.j2",
        top=design.config.top,
        processes=processes,
        fifos=[Fifo(name, ports[name].bits, depth) for name, depth in depths.items()],
        video={name: video_signals(ports[name]) for name in (INPUT, OUTPUT)},
        lite=lite_signals(design),
        registers=register_map(design),
        register_wires=_register_wires(design, ports),
        address_bits=address_bits(design),
        index_shift=STRIDE.bit_length() - 1,
    )
    return Hardware(design, verilog, processes)


def _kernel(design: Design, process: str) -> Kernel:
    top = design.config.top
    scope = f"{top}_hls::"
    arguments = [
        Argument(
            channel.name,
            f"{scope}{channel.name}_word_t",
            "read" if channel.sink == process else "write",
            channel.lanes,
        )
        for channel in topology.arguments(design, process)
    ]
    has_ports = process == topology.PROCESSES[0]
    if has_ports:
        arguments[:0] = [
            Argument("settings", f"{scope}Settings", "registers"),
            Argument(INPUT, f"{scope}pixel_beat_t", "read"),
            Argument(OUTPUT, f"{scope}label_beat_t", "write"),
        ]
    return Kernel(
        name=f"{top}_{process}",
        header=f"{process}.h",
        function=scope + process,
        state=f"{scope}{process.title()}State",
        arguments=tuple(arguments),
        status=f"{scope}Status" if has_ports else None,
    )


def _register_wires(design: Design, ports: dict[str, Port]) -> dict[str, str]:
    """The port of `classify` for each register, by the register's name."""

    def wire(register: Register) -> str:
        struct = "settings" if register.writable else "status"
        name = identifier(f"{struct}.{register.member}")
        if name not in ports or ports[name].bits != register.bits:
            raise MagmaError(
                f"{struct.title()}::{register.member} must be {register.bits} bits wide, "
                f"as the register {register.name} is; change formats with magma-gen"
            )
        return name

    wires = {register.name: wire(register) for register in register_map(design)}
    for port in ports.values():
        if not port.stream and not port.output and port.name not in wires.values():
            raise MagmaError(f"{port.name} is in Settings, but no register of the map feeds it")
    return wires
