"""What an experiment found, and the files that it is written to."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile

from matplotlib.figure import Figure
from PIL.Image import Image

from ..errors import MagmaError
from ..files import check_not_input, replacing, write_atomic

FORMAT_VERSION = 1
_FRAME_MILLISECONDS = 100


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    def __str__(self) -> str:
        """Markdown that is also aligned for a terminal: names to the left, figures to the right."""
        lines = [self.header, *self.rows]
        first, *widths = (max(3, *map(len, column)) for column in zip(*lines, strict=True))
        cells = [[name.ljust(first), *map(str.rjust, rest, widths)] for name, *rest in lines]
        cells.insert(1, ["-" * first, *(":".rjust(width, "-") for width in widths)])
        grid = "\n".join(f"| {' | '.join(line)} |" for line in cells)
        return "\n\n".join(filter(None, [self.title, grid, self.note]))


@dataclass(frozen=True, eq=False)
class Result:
    tables: Sequence[Table]
    data: Mapping[str, object]
    figure: Figure
    animation: Sequence[Image] = ()

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables))

    def save(self, folder: Path, name: str, settings: Mapping[str, object]) -> list[Path]:
        """Write the files, and return those that were written."""
        text, data, plot, animation = _files(folder, name)
        fields = {"version": FORMAT_VERSION, "experiment": name, "settings": settings, **self.data}
        write_atomic(text, f"{self}\n")
        write_atomic(data, json.dumps(fields, indent=1, allow_nan=False) + "\n")
        with replacing(plot) as scratch:
            self.figure.savefig(scratch, dpi=110)
        if not self.animation:
            return [text, data, plot]
        first, *rest = self.animation
        with replacing(animation) as scratch:
            first.save(
                scratch, save_all=True, append_images=rest, duration=_FRAME_MILLISECONDS, loop=0
            )
        return [text, data, plot, animation]


def prepare_folder(folder: Path, name: str, inputs: Sequence[Path]) -> None:
    """Make `folder`, or refuse it now if the experiment `name` could not be saved there."""
    check_not_input(_files(folder, name), inputs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise MagmaError(f"cannot write to {folder}: {error.strerror}") from None


def _files(folder: Path, name: str) -> list[Path]:
    return [folder / f"{name}.{suffix}" for suffix in ("md", "json", "png", "gif")]
