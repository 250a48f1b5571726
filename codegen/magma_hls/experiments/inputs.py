"""The pictures that an experiment runs on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

from ..errors import MagmaError
from ..media import Frame, list_pictures, read_picture

#: The size of the paper's picture. It bounds the time that an experiment takes.
FULL_PIXELS = 600 * 398
QUICK_PIXELS = 300 * 199
#: A smaller square gives too few samples for one update a frame.
LEAST_SIDE = 128


@dataclass(frozen=True, eq=False)
class Picture:
    name: str
    frame: Frame


def picture_files(paths: Sequence[Path]) -> list[Path]:
    """`paths`, with each folder replaced by the pictures in it."""
    return [file for path in paths for file in (list_pictures(path) if path.is_dir() else [path])]


def load_pictures(files: Sequence[Path], most_pixels: int) -> list[Picture]:
    """The files' pictures, or scikit-image's `coffee` at 600x398 if there is no file."""
    if not files:
        from skimage.data import coffee

        return [Picture("coffee", shrink(coffee()[:398], most_pixels))]
    pictures = []
    for file in files:
        frame = read_picture(file)
        height, width = frame.shape[:2]
        if min(width, height) < LEAST_SIDE:
            raise MagmaError(
                f"{file}: {width}x{height} is too small for an experiment, "
                f"which needs {LEAST_SIDE} pixels each way"
            )
        pictures.append(Picture(file.name, shrink(frame, most_pixels)))
    return pictures


def shrink(frame: Frame, most_pixels: int) -> Frame:
    """Drop rows and columns evenly. Averaging them would narrow the colour clusters."""
    height, width = frame.shape[:2]
    scale = math.sqrt(most_pixels / (width * height))
    if scale >= 1:
        return frame
    size = max(1, int(width * scale)), max(1, int(height * scale))
    return np.asarray(Image.fromarray(frame).resize(size, Image.Resampling.NEAREST))


def describe(pictures: Sequence[Picture]) -> str:
    """The pictures in a few words, for a title."""
    if len(pictures) > 1:
        return f"{len(pictures)} pictures"
    height, width = pictures[0].frame.shape[:2]
    return f"{pictures[0].name} at {width}x{height}"
