"""Accuracy and speed of the default core: `python benchmarks/core.py [FOLDER_OF_PICTURES]`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import click
import numpy as np
from numpy.typing import NDArray
from sklearn.datasets import load_sample_image
from sklearn.mixture import GaussianMixture
from threadpoolctl import threadpool_limits

from magma_hls import Config, Core, Mixture
from magma_hls.media import list_pictures, read_picture

Picture = NDArray[np.uint8]

COLD_START_FRAMES = 40


def fitted(pixels: NDArray[np.float64]) -> GaussianMixture:
    return GaussianMixture(4, covariance_type="spherical", random_state=0).fit(pixels)


def accuracy(pictures: Sequence[Picture]) -> None:
    agreements, gaps = [], []
    for picture in pictures:
        pixels = picture.reshape(-1, 3).astype(np.float64)
        reference = fitted(pixels)
        frozen = Core(Config())
        frozen.load(Mixture.from_sklearn(reference))
        frozen.train = False
        agreements.append(np.mean(frozen.process(picture).ravel() == reference.predict(pixels)))
        cold = Core(Config())
        for _ in range(COLD_START_FRAMES):
            cold.process(picture)
        gaps.append(cold.mixture.log_likelihood(pixels) - reference.score(pixels))
    print(f"{len(pictures)} pictures, each fitted by scikit-learn on all its pixels")
    print(f"  labels equal     mean {np.mean(agreements):.3%}, worst {min(agreements):.3%}")
    print(f"  cold start, nat  mean {np.mean(gaps):+.4f}, worst {min(gaps):+.4f}")


def approximations() -> None:
    core = Core(Config())
    steps = 1 << core.design.exp.format.frac
    f = np.arange(steps) / steps
    x = np.arange(1, 1 << 20)
    print(f"exp polynomial, relative  {np.abs(core.units.exp_polynomial(f) * 2**f - 1).max():.2e}")
    print(f"ln, absolute              {np.abs(core.units.ln(x) - np.log(x)).max():.2e}")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def speed(picture: Picture) -> None:
    pixels = picture.reshape(-1, 3).astype(np.float64)
    reference, core = fitted(pixels), Core(Config())
    rounds = [
        (seconds(lambda: core.process(picture)), seconds(lambda: reference.predict(pixels)))
        for _ in range(COLD_START_FRAMES)
    ]
    ours, theirs = len(pixels) / np.median(rounds, axis=0) / 1e6
    print(f"Core.process, learning    {ours:.1f} Mpixel/s")
    print(f"GaussianMixture.predict   {theirs:.1f} Mpixel/s: the core is {ours / theirs:.1f}x that")


def start_up() -> None:
    """Each is a new process, from its start to its end."""
    with tempfile.TemporaryDirectory() as scratch:
        environment = os.environ | {"MAGMA_CACHE_DIR": f"{scratch}/cache"}

        def python(code: str) -> float:
            command = [sys.executable, "-c", f"from magma_hls import Config, {code}"]
            return seconds(lambda: subprocess.run(command, env=environment, check=True))

        generation = python(f"generate; generate(Config(), {scratch!r})")
        print(f"generation                {generation:.2f} s")
        print(f"first compile             {python('Core; Core(Config())'):.2f} s")
        print(f"cached start              {python('Core; Core(Config())'):.2f} s")


@click.command(help=__doc__)
@click.argument("folder", required=False, type=click.Path(True, False, path_type=Path))
def main(folder: Path | None) -> None:
    samples = [load_sample_image(name) for name in ("china.jpg", "flower.jpg")]
    with threadpool_limits(1):
        accuracy([read_picture(path) for path in list_pictures(folder)] if folder else samples)
        approximations()
        speed(samples[0])
    start_up()


if __name__ == "__main__":
    main()
