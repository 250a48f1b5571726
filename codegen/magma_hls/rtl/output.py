"""Keep the Verilog in the design's folder, without writing over a user's work."""

import hashlib
from pathlib import Path

from ..errors import MagmaError
from ..files import write_atomic

FOLDER = "rtl"
#: Under FOLDER: the tools' logs and the netlist, replaced by each run that makes them.
REPORTS = "reports"
_STAMP = "// Written by magma-hls rtl. Checksum of the lines below: "


def verilog_path(folder: Path, top: str) -> Path:
    return folder / FOLDER / f"{top}.v"


def check_replaceable(path: Path) -> None:
    if not path.exists():
        return
    stamp, _, body = path.read_text(encoding="utf-8", errors="replace").partition("\n")
    if stamp != _stamp(body):
        cause = "has been edited" if stamp.startswith(_STAMP) else "was not written by magma-hls"
        raise MagmaError(f"{path} {cause}; move it, or use --force to overwrite")


def write_verilog(path: Path, verilog: str) -> None:
    write_atomic(path, f"{_stamp(verilog)}\n{verilog}")


def _stamp(body: str) -> str:
    return _STAMP + hashlib.sha256(body.encode()).hexdigest()[:16]
