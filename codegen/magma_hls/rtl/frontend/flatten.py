"""Inline and unroll LLVM IR until each step function is free of calls, loops and memory.

This is not LLVM's -O2, which tunes for a processor: it copies code along branches, turns switches
into tables, merges stores through chosen pointers, and widens constants whose top bits it deems
unused. These passes keep the shape of the source, and leave the optimising to XLS.
"""

import re
from collections.abc import Collection
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import llvmlite.binding as llvm

from ...errors import ToolError

_DEFINITION = re.compile(r'^define [^@]*@"?([\w.$]+)"?\((.*?)^}', re.MULTILINE | re.DOTALL)
_CALLEE = re.compile(r'@"?([\w.$]+)"?\(')
_FOLD = ("sroa", "sccp", "aggressive_dce", "simplify_cfg")
_TIDY = (*_FOLD, "loop_rotate", "loop_deletion", "loop_unroll", *_FOLD)
# Code that only computes constants has no shape worth keeping.
_TIDY_START_UP = (*_TIDY, "instruction_combine", *_TIDY)
_MAX_ROUNDS = 8

_EDITS = (
    # The ap_int headers go through a volatile `this`, which would pin every value in memory.
    (r"\b(load|store) volatile ", r"\1 "),
    # A stream's word is rightly undefined on a beat that does not write it.
    (r", !noundef !\d+| noundef\b| noinline\b", ""),
    # LLVM folds a constant such as `const gain_t GAIN = 1.5` only if it can run every start-up
    # call, and <iostream> brings two that it cannot.
    (r"^.* call .*@(_ZNSt8ios_base4InitC1Ev|__cxa_atexit)\(.*\n", ""),
)


def flatten(llvm_ir: str, steps: Collection[str]) -> str:
    """Optimise clang's raw output, and keep only the functions named in `steps`."""
    for pattern, replacement in _EDITS:
        llvm_ir = re.sub(pattern, replacement, llvm_ir, flags=re.MULTILINE)
    levels, recursive = _call_levels(llvm_ir)
    try:
        module = llvm.parse_assembly(_keep_calls(llvm_ir, recursive), llvm.create_context())
    except RuntimeError as error:
        raise ToolError(f"llvmlite cannot read what this clang writes: {error}") from None

    # Callees are tidied before they are inlined, or the headers' dead branches multiply.
    for level in levels:
        for name in level:
            function = module.get_function(name)
            start_up = name.startswith(("_GLOBAL__", "__cxx_global"))
            passes = _TIDY_START_UP if start_up else _TIDY
            _passes(llvm.create_new_function_pass_manager(), passes).run(function, _pass_builder())
            if name not in steps and not start_up:
                function.add_function_attribute("alwaysinline")
                function.linkage = "internal"
        _run(module, ("always_inliner",))
    _run(module, ("global_dead_code_eliminate", "strip_non_debug_symbols"))

    text = ""
    for _ in range(_MAX_ROUNDS):
        _run(module, (*_TIDY, "global_opt"))
        previous, text = text, str(module)
        if text.count("\n") == previous.count("\n"):
            break
    return text


def _call_levels(llvm_ir: str) -> tuple[list[tuple[str, ...]], set[tuple[str, str]]]:
    """The defined functions in groups, each of which calls only into earlier groups; and the
    (caller, callee) pairs that break that order because they recurse."""
    bodies = {found[1]: found[2] for found in _DEFINITION.finditer(llvm_ir)}
    calls = {name: set(_CALLEE.findall(body)) & bodies.keys() for name, body in bodies.items()}
    recursive = set()
    while True:
        order = TopologicalSorter({name: sorted(callees) for name, callees in calls.items()})
        try:
            order.prepare()
            break
        except CycleError as error:
            for callee, caller in pairwise(error.args[1]):
                calls[caller].remove(callee)
                recursive.add((caller, callee))
    levels = []
    while order.is_active():
        levels.append(order.get_ready())
        order.done(*levels[-1])
    return levels, recursive


def _keep_calls(llvm_ir: str, pairs: set[tuple[str, str]]) -> str:
    """Forbid inlining these calls. A wide ap_int's `>>` and `<<` call each other for a negative
    distance; such a call is dead once the distance is known, and is refused if it is not."""

    def mark(definition: re.Match[str]) -> str:
        text = definition[0]
        for caller, callee in pairs:
            if caller == definition[1]:
                call = rf'(\bcall .*@"?{re.escape(callee)}"?\(.*\))'
                text = re.sub(call, r"\1 noinline", text)
        return text

    return _DEFINITION.sub(mark, llvm_ir)


@cache
def _machine() -> Any:
    llvm.initialize_native_target()
    for option in ("-unroll-threshold=10000000", "-unroll-allow-peeling=false"):
        llvm.set_option("magma-hls", option)
    return llvm.Target.from_default_triple().create_target_machine()


def _run(module: Any, passes: Collection[str]) -> None:
    _passes(llvm.create_new_module_pass_manager(), passes).run(module, _pass_builder())


def _passes(manager: Any, names: Collection[str]) -> Any:
    for name in names:
        getattr(manager, f"add_{name}_pass")()
    return manager


def _pass_builder() -> Any:
    return llvm.create_pass_builder(_machine(), llvm.create_pipeline_tuning_options())
