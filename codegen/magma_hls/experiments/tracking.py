"""Play a scene to cores, and grade every frame against scikit-learn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..config import Config
from ..core import Core
from ..fitting import fit
from ..fixed import Floats
from ..media import Frame
from ..mixture import Mixture
from .grading import match, reference_likelihood
from .inputs import shrink
from .scenes import FRAMES, Scene, render
from .workers import Workers

GRADED_PIXELS = 12_000
THUMBNAIL_PIXELS = 225 * 150
#: One frame in this many is kept for the animation.
THUMBNAIL_EVERY = 3
#: A core's run through a scene takes about as long as this many reference fits.
RUN_WEIGHT = 10


@dataclass(frozen=True)
class Method:
    config: Config
    train: bool = True


@dataclass(frozen=True)
class Reference:
    """How scikit-learn is fitted to a frame."""

    samples: int
    converged: bool
    #: Frames from fit to fit while the scene's stage stays the same; a new stage is always fitted.
    every: int = 1


@dataclass(frozen=True, eq=False)
class Shot:
    """One frame, and what scikit-learn makes of some of its pixels."""

    frame: Frame
    graded: NDArray[np.int64]  # indices of those pixels
    reference: Mixture
    labels: Frame
    likelihood: float


@dataclass(frozen=True, eq=False)
class Track:
    """A method's figures for each frame."""

    accuracy: Floats
    mean_iou: Floats
    gap: Floats


@dataclass(frozen=True, eq=False)
class Playback:
    tracks: Mapping[str, Track]
    #: For every few frames: the input, scikit-learn's labels, and each method's.
    thumbnails: Sequence[Mapping[str, Frame]]


def play(
    scene: Scene,
    base: Frame,
    methods: Mapping[str, Method],
    reference: Reference,
    seed: int,
    pool: Workers,
) -> Playback:
    """Every method starts from the converged fit of frame 0."""
    K = next(iter(methods.values())).config.K
    shots = _shoot(scene, base, K, reference, seed, pool)
    start = fit([shots[0].frame], K, seed, reference.samples, converged=True)
    runs = pool.map(partial(_follow, shots, start), methods.values(), RUN_WEIGHT)
    thumbnails = []
    for index, shot in enumerate(shots[::THUMBNAIL_EVERY]):
        frame = shrink(shot.frame, THUMBNAIL_PIXELS)
        panels = {name: labels[index] for name, (_, labels) in zip(methods, runs, strict=True)}
        # A fit numbers its clusters anew in each frame; the last method's numbers hold still.
        fitted = shot.reference.predict(frame)
        fitted = match(fitted, runs[-1][1][index], K).renaming[fitted]
        thumbnails.append({"input": frame, "scikit-learn": fitted, **panels})
    return Playback(
        {name: track for name, (track, _) in zip(methods, runs, strict=True)}, thumbnails
    )


def steps(scene: Scene, methods: int, reference: Reference) -> int:
    """How far `play` moves the progress bar."""
    return len(set(_fitted_frames(scene, reference))) + methods * RUN_WEIGHT


def _fitted_frames(scene: Scene, reference: Reference) -> list[int]:
    """For each frame, the frame whose fit grades it."""
    fitted = [0]
    for t in range(1, FRAMES):
        last = fitted[-1]
        fresh = scene.stage(t) != scene.stage(last) or t - last >= reference.every
        fitted.append(t if fresh else last)
    return fitted


def _shoot(
    scene: Scene, base: Frame, K: int, reference: Reference, seed: int, pool: Workers
) -> list[Shot]:
    def fit_frame(t: int) -> Mixture:
        draw = int(rngs[t].integers(2**32))
        return fit([frames[t]], K, draw, reference.samples, converged=reference.converged)

    def shoot(t: int) -> Shot:
        graded = rngs[t].integers(frames[t].size // 3, size=GRADED_PIXELS)
        pixels, mixture = frames[t].reshape(-1, 3)[graded], fits[fitted[t]]
        likelihood = reference_likelihood(mixture, pixels)
        return Shot(frames[t], graded, mixture, mixture.predict(pixels), likelihood)

    rngs = np.random.default_rng(seed).spawn(FRAMES)
    frames = pool.map(lambda t: render(base, scene.stage(t), rngs[t]), range(FRAMES), weight=0)
    fitted = _fitted_frames(scene, reference)
    needed = sorted(set(fitted))
    fits = dict(zip(needed, pool.map(fit_frame, needed), strict=True))
    return pool.map(shoot, range(FRAMES), weight=0)


def _follow(shots: Sequence[Shot], start: Mixture, method: Method) -> tuple[Track, list[Frame]]:
    core = Core(method.config)
    core.train = method.train
    core.load(start)
    figures, thumbnails = [], []
    for t, shot in enumerate(shots):
        labels = core.process(shot.frame)
        matched = match(labels.ravel()[shot.graded], shot.labels, start.K)
        likelihood = core.mixture.log_likelihood(shot.frame.reshape(-1, 3)[shot.graded])
        figures.append((matched.accuracy, matched.mean_iou, likelihood - shot.likelihood))
        if t % THUMBNAIL_EVERY == 0:
            thumbnails.append(shrink(labels, THUMBNAIL_PIXELS))
    return Track(*np.transpose(figures)), thumbnails
