"""What the front end is told about one process: its step function and that function's arguments."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Argument:
    """One argument after the state. `type` is the C++ type of a stream's word, or of the struct.

    A "read" or "write" argument is an `hls::stream`, or an array of `lanes` of them. A "registers"
    argument is a struct, each of whose fields becomes an input port.
    """

    name: str
    type: str
    role: Literal["read", "write", "registers"]
    lanes: int | None = None

    @property
    def streams(self) -> list[str]:
        """The C++ expression of each stream."""
        if self.role == "registers":
            return []
        if self.lanes is None:
            return [self.name]
        return [f"{self.name}[{lane}]" for lane in range(self.lanes)]


@dataclass(frozen=True)
class Kernel:
    """`void function(state&, arguments...)`, run once a beat, as the Verilog module `name`.

    `status`, if given, is a struct, and `read_status(state, status&)` beside it fills that. Each
    of its fields becomes an output port.
    """

    name: str
    header: str
    function: str
    state: str
    arguments: tuple[Argument, ...]
    status: str | None = None

    @property
    def streams(self) -> list[str]:
        return [stream for argument in self.arguments for stream in argument.streams]

    @property
    def inputs(self) -> list[str]:
        """The members of the kernel's frame that a step takes in."""
        return ["state", *(a.name for a in self.arguments if a.role != "write")]

    @property
    def outputs(self) -> list[str]:
        """The members of the kernel's frame that a step gives out."""
        return ["state", "status", *(a.name for a in self.arguments if a.role == "write")]
