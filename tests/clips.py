"""Small pictures and videos made for the tests, and a way to run a command on them."""

import io
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace

import av
import numpy as np
import pytest

from magma_hls.cli.main import main
from support import photo


def scene(width=160, height=120, step=0):
    """A window on a photograph; it pans as `step` grows."""
    x = step * 3 % (640 - 2 * width + 1)
    return np.ascontiguousarray(photo()[100 : 100 + 2 * height : 2, x : x + 2 * width : 2])


def write_video(path, frames, codec="ffv1", pix_fmt="bgr0", prepare=None, **options):
    """Lossless unless told otherwise. `frames` are RGB arrays or PyAV frames."""
    frames = [av.VideoFrame.from_ndarray(f) if isinstance(f, np.ndarray) else f for f in frames]
    with av.open(str(path), "w", options=options) as container:
        stream = container.add_stream(codec, 25)
        stream.width, stream.height, stream.pix_fmt = frames[0].width, frames[0].height, pix_fmt
        if prepare:
            prepare(stream)
        for frame in frames:
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def cut_off(path, keep=2 / 3):
    data = path.read_bytes()
    path.write_bytes(data[: int(len(data) * keep)])
    return path


def command(*arguments):
    """Run `magma-hls` in this process; gives `status`, `output` and `error`."""
    output, error = io.StringIO(), io.StringIO()
    with redirect_stdout(output), redirect_stderr(error), pytest.raises(SystemExit) as end:
        main([str(argument) for argument in arguments])
    return SimpleNamespace(status=end.value.code, output=output.getvalue(), error=error.getvalue())
