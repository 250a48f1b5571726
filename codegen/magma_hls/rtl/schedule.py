"""Have XLS optimise a proc, cut it into pipeline stages and write it as Verilog."""

import re
from dataclasses import dataclass

import xls

from ..errors import ToolError
from .proc import Port, Proc

# XLS has no FPGA delay model. Its ASAP7 model ranks adders, multiplexers and multipliers much as
# an FPGA does, and these figures are in that model's picoseconds: a 16-bit add takes 284.
STAGE_DELAY = 1000
FIFO_READ_DELAY = 200
_LONGEST_DELAY = 10 * STAGE_DELAY


@dataclass(frozen=True)
class Module:
    """A pipeline that takes a step on every clock. `delay` is that of its slowest stage."""

    name: str
    verilog: str
    ports: tuple[Port, ...]
    stages: int
    delay: int


def schedule(proc: Proc) -> Module:
    """Stages are STAGE_DELAY long, unless a loop through the state needs them longer."""
    try:
        optimised = xls.optimize_ir(proc.ir, proc.name)
    except RuntimeError as error:
        raise ToolError(f"XLS could not optimise {proc.name}: {error}") from None
    delay = STAGE_DELAY
    while True:
        try:
            verilog = _verilog(optimised, proc, delay)
            break
        except RuntimeError as error:
            if delay > _LONGEST_DELAY:
                raise ToolError(f"XLS could not schedule {proc.name}: {error}") from None
            delay += delay // 20
    stages = 1 + max(map(int, re.findall(r"\bp(\d+)_inputs_valid\b", verilog)), default=0)
    return Module(proc.name, verilog, proc.ports, stages, delay)


def _verilog(ir: str, proc: Proc, delay: int) -> str:
    result = xls.Package.parse_ir(ir).schedule_and_codegen(
        generator="pipeline",
        module_name=proc.name,
        delay_model="asap7",
        clock_period_ps=delay,
        additional_input_delay_ps=FIFO_READ_DELAY,
        minimize_clock_on_failure=False,
        worst_case_throughput=1,
        reset="rst",
        reset_data_path=False,
        # The FIFOs and the register block already hold every port's value.
        flop_inputs=False,
        flop_outputs=False,
        flop_single_value_channels=False,
        gate_recvs=False,
        streaming_channel_data_suffix="_data",
        streaming_channel_valid_suffix="_valid",
        streaming_channel_ready_suffix="_ready",
        use_system_verilog=False,
        add_invariant_assertions=False,
    )
    return str(result.get_verilog_text())
