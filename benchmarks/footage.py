"""Memory and time of `magma-hls run` on 1080p H.264 video, and how fast the commands start.

Usage: python benchmarks/footage.py [FRAMES ...]    (default: 100 1000)
"""

import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import time
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

from magma_hls.cli.main import COMMANDS

SCRIPTS = Path(sysconfig.get_path("scripts"))
WIDTH, HEIGHT = 1920, 1080


@dataclass(frozen=True)
class Measured:
    output: str
    seconds: float
    cpu_seconds: float
    peak_mb: float


def measure(*command: object) -> Measured:
    """A child's peak memory starts from its parent's, so this process imports nothing heavy."""
    started = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Measured(output, time.perf_counter() - started, cpu_seconds, peak_bytes / 1e6)


def write_clip(path: Path, frames: int) -> None:
    """A slow pan over a photograph, at a camera's 12 Mbit/s."""
    import av
    import numpy as np
    from PIL import Image
    from sklearn.datasets import load_sample_image

    photograph = Image.fromarray(load_sample_image("china.jpg"))
    canvas = np.asarray(photograph.resize((WIDTH + 600, HEIGHT + 600)))
    with av.open(str(path), "w") as container:
        stream = container.add_stream("h264", 30, {"preset": "superfast"})
        stream.width, stream.height, stream.bit_rate = WIDTH, HEIGHT, 12_000_000
        for index in range(frames):
            x, y = (int(300 + 300 * wave(index / 60)) for wave in (np.sin, np.cos))
            window = np.ascontiguousarray(canvas[y : y + HEIGHT, x : x + WIDTH])
            container.mux(stream.encode(av.VideoFrame.from_ndarray(window)))
        container.mux(stream.encode())


def start_up(scratch: Path) -> None:
    helps = [["magma-gen"], ["magma-hls"], *(["magma-hls", name] for name in COMMANDS)]
    slowest = max(
        min(measure(SCRIPTS / script, *words, "--help").seconds for _ in range(3))
        for script, *words in helps
    )
    print(f"slowest --help  {slowest:.2f} s")
    generation = measure(SCRIPTS / "magma-gen", "-o", scratch / "design")
    print(f"magma-gen       {generation.seconds:.2f} s")
    start = (sys.executable, "-c", "from magma_hls import Config, Core; Core(Config())")
    first = measure(*start)
    print(f"first compile   {first.seconds:.1f} s ({first.cpu_seconds:.1f} s of CPU time)")
    print(f"cached start    {min(measure(*start).seconds for _ in range(3)):.2f} s")


def streaming(scratch: Path, lengths: list[int]) -> None:
    clip = scratch / "clip.mp4"
    with get_context("spawn").Pool(1) as pool:
        pool.apply(write_clip, (clip, max(lengths)))
    print("frames  peak MB  frames/s  core's share of CPU time")
    for frames in lengths:
        run = measure(SCRIPTS / "magma-hls", "run", clip, "--frames", frames, "-o", scratch / "out")
        in_core = re.search(r"([\d.]+) s in the core", run.output)
        assert in_core
        share = float(in_core[1]) / run.cpu_seconds
        print(f"{frames:6}  {run.peak_mb:7.0f}  {frames / run.seconds:8.1f}  {share:.0%}")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MAGMA_CACHE_DIR"] = str(Path(scratch, "cache"))
        start_up(Path(scratch))
        streaming(Path(scratch), [int(word) for word in sys.argv[1:]] or [100, 1000])


if __name__ == "__main__":
    main()
