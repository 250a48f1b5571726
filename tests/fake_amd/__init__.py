"""Launchers named as AMD's are, which run their script under recorder.tcl."""

import shlex
import shutil
from pathlib import Path

import pytest

HERE = Path(__file__).parent
REPORTS = HERE / "reports"
TCLSH = shutil.which("tclsh")

needs_tclsh = pytest.mark.skipif(TCLSH is None, reason="needs tclsh (apt install tcl)")

# Launcher -> the tool whose commands it has, and the only arguments that it takes before a script.
_LAUNCHERS = {
    "vitis-run": ("vitis", "--mode hls --tcl"),
    "vitis_hls": ("vitis", "-f"),
    "vivado": ("vivado", "-mode batch -notrace -nojournal -nolog -source"),
}


def recorder(tool, script):
    return [TCLSH, str(HERE / "recorder.tcl"), tool, str(script)]


def install(folder, *names):
    """Like the real ones, each is a shell script that does its work in a child."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        tool, arguments = _LAUNCHERS[name]
        (folder / name).write_text(
            "#!/bin/sh\n"
            "for script; do :; done\n"
            f'[ "$*" = "{arguments} $script" ] || exit 64\n'
            f'echo "launched as {name}"\n'
            f'{shlex.join(recorder(tool, "")[:-1])} "$script"\n'
            'exit "${FAKE_STATUS:-$?}"\n'
        )
        (folder / name).chmod(0o755)


def read_calls(path):
    """Each recorded call as a list of words."""
    return [line.split("\t") for line in path.read_text().splitlines()] if path.exists() else []
