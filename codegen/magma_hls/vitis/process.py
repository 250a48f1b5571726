"""Run a tool with its output in a log, and leave none of its processes behind."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 5


def run_logged(
    command: Sequence[str],
    *,
    cwd: Path,
    env: Mapping[str, str],
    log: Path,
    deadline: float,
    on_lines: Callable[[list[str]], None],
) -> int | None:
    """Return the exit status, or None if `time.monotonic()` reached `deadline` first.

    `on_lines` gets the new lines of output, perhaps none, several times a second.
    """
    # The tool writes straight to the file: a child that outlives it cannot hold a pipe open.
    with log.open("wb") as output, log.open("rb") as reader:
        process = subprocess.Popen(
            command,
            cwd=cwd,
            env=env,
            stdin=subprocess.DEVNULL,  # after an error, the tools may wait at a prompt
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        try:
            unfinished = b""
            while True:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_POLL_SECONDS)
                *lines, unfinished = (unfinished + reader.read()).split(b"\n")
                on_lines([line.decode(errors="replace").rstrip() for line in lines])
                if process.returncode is not None or time.monotonic() >= deadline:
                    return process.returncode
        finally:
            _end(process)


def _end(process: subprocess.Popen[bytes]) -> None:
    """The launchers are shell scripts, so the work goes on in their children: end them all."""
    if sys.platform == "win32":
        if process.poll() is None:
            subprocess.run(["taskkill", "/T", "/F", "/PID", str(process.pid)], capture_output=True)
        return
    try:
        with suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, signal.SIGTERM)
            process.wait(_GRACE_SECONDS)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
