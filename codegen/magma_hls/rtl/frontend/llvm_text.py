"""Read one function of textual LLVM IR into blocks of instructions."""

import re
from dataclasses import dataclass
from pathlib import PurePath

# Hints to the optimiser, none of which changes a defined result.
_HINTS = re.compile(
    r"\b(?:tail|nuw|nsw|exact|disjoint|nneg|samesign|signext|zeroext|noundef) "
    r"|range\([^)]*\) | #\d+|, !\w[\w.]* !\d+|\s*;.*"
)


@dataclass(frozen=True)
class Instruction:
    """`result = opcode operands`. `location` is the key of its debug location, if it has one."""

    result: str | None
    opcode: str
    operands: str
    location: str | None


def read_function(module: str, name: str) -> dict[str, list[Instruction]]:
    """The blocks of a function that takes no arguments, by label. The first is the entry."""
    start = re.search(rf"^define [^\n]*@{name}\(\)[^\n]*\n", module, re.MULTILINE)
    assert start is not None, f"no function {name}"
    body = module[start.end() : module.index("\n}\n", start.end())]
    body = re.sub(r"\[\n.*?\n\s*\]", lambda cases: " ".join(cases[0].split()), body, flags=re.S)
    blocks: dict[str, list[Instruction]] = {}
    label = "%0"
    for line in body.splitlines():
        text = _HINTS.sub("", line).strip()
        if text.endswith(":"):
            label = f"%{text[:-1]}"
        elif text:
            result, _, text = text.partition(" = ") if text[0] == "%" else (None, "", text)
            opcode, _, operands = text.partition(" ")
            location = re.search(r"!dbg (!\d+)", line)
            instruction = Instruction(result, opcode, operands, location[1] if location else None)
            blocks.setdefault(label, []).append(instruction)
    return blocks


def source_line(module: str, location: str | None, folder: PurePath) -> str | None:
    """`file:line` of the innermost inlined call at `location` whose source is in `folder`."""

    def attribute(key: str | None, name: str) -> str | None:
        found = re.search(rf'^{key} = .*?\b{name}: ("[^"]*"|[^,)]+)', module, re.MULTILINE)
        return found[1].strip('"') if found else None

    while location:
        file = attribute(attribute(location, "scope"), "file")
        path = PurePath(attribute(file, "directory") or "", attribute(file, "filename") or "")
        line = attribute(location, "line")
        if path.is_relative_to(folder) and line != "0":
            return f"{path.name}:{line}"
        location = attribute(location, "inlinedAt")
    return None
