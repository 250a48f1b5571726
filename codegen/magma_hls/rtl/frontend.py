"""From C++ step functions to XLS procs. clang only parses; llvmlite's pinned LLVM optimises."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import MagmaError
from ..native.headers import ap_include_dir
from ..render import render_template
from ..resources import BINDINGS, TEMPLATES
from . import tools
from .flatten import flatten
from .kernel import Kernel
from .layout import DebugInfo, Field
from .llvm_text import read_function, source_line
from .proc import Proc, build_proc
from .translate import Unsupported

_CLANG = (
    *("-std=c++14", "-O2", "-Xclang", "-disable-llvm-passes", "-S", "-emit-llvm", "-w"),
    *("-DNDEBUG", "-fno-exceptions", "-fno-access-control", "-fno-threadsafe-statics"),
)


def compile_kernels(kernels: Sequence[Kernel], source_dir: Path) -> list[Proc]:
    """One proc for each kernel, whose headers are in `source_dir`."""
    source_dir = source_dir.resolve()
    frames = render_template("rtl/frames.cpp.j2", kernels=kernels)
    types = DebugInfo(_clang(frames, source_dir, "-g", "-fstandalone-debug"))
    fields = {kernel: _frame_fields(types, kernel) for kernel in kernels}
    source = frames + render_template("rtl/steps.cpp.j2", fields=fields)
    try:
        return _translate(_clang(source, source_dir), fields, source_dir)
    except MagmaError:
        # Line tables slow LLVM down, so they are made only to say where the trouble is.
        _translate(_clang(source, source_dir, "-gline-tables-only"), fields, source_dir)
        raise


def _frame_fields(types: DebugInfo, kernel: Kernel) -> list[Field]:
    fields = types.fields(f"{kernel.name}_frame")
    return [field for field in fields if not field.path.endswith(".rtl_index")]


def _translate(llvm_ir: str, fields: dict[Kernel, list[Field]], source_dir: Path) -> list[Proc]:
    steps = {f"{kernel.name}_step": kernel for kernel in fields}
    module = flatten(llvm_ir, steps)
    procs = []
    for step, kernel in steps.items():
        try:
            procs.append(build_proc(kernel, fields[kernel], read_function(module, step)))
        except Unsupported as error:
            where = source_line(module, error.location, source_dir) or kernel.header
            raise MagmaError(
                f"{where}: {error.construct} is not supported by the open RTL flow"
            ) from None
    return procs


def _clang(source: str, source_dir: Path, *flags: str) -> str:
    includes = [TEMPLATES / "rtl" / "include", BINDINGS / "include", ap_include_dir()]
    search = ["-iquote", str(source_dir), *(f"-isystem{folder}" for folder in includes)]
    with TemporaryDirectory() as scratch:
        Path(scratch, "kernels.cpp").write_text(source, encoding="utf-8")
        arguments = [*_CLANG, *flags, *search, "kernels.cpp", "-o", "-"]
        return tools.run("clang", arguments, Path(scratch))
