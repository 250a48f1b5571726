"""Where the templates, scripts, bindings and CMake file are: in the wheel, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parents[1]
TEMPLATES = ROOT / "templates"
HLS_TCL = ROOT / "hls_tcl"
BINDINGS = ROOT / "bindings"
