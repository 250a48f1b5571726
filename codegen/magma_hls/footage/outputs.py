"""The files of a run. Each appears whole, when the run ends."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from fractions import Fraction
from pathlib import Path

from ..errors import MagmaError
from ..files import check_not_input, replacing
from ..media import save_labels, save_picture, side_by_side
from ..media.sources import Source
from .history import History, Row
from .steps import Step

LABELS, LABEL_FOLDER = "labels.png", "labels"
PICTURE, VIDEO = "side-by-side.png", "side-by-side.mp4"
TABLE, PLOT, MIXTURE = "history.csv", "history.png", "mixture.json"


def output_names(still: bool, every_label: bool) -> list[str]:
    names = [PICTURE, LABELS] if still else [VIDEO]
    return [*names, *[LABEL_FOLDER] * every_label, TABLE, PLOT, MIXTURE]


def check_outputs(folder: Path, source: Source, every_label: bool, others: Iterable[Path]) -> None:
    """Refuse, before any work, a folder where the run would harm what it reads or could not end."""
    if folder.exists() and not folder.is_dir():
        raise MagmaError(f"-o {folder} is a file; name a folder")
    paths = [folder / name for name in output_names(source.still, every_label)]
    for path in paths:
        if path.exists() and path.is_dir() != (path.name == LABEL_FOLDER):
            raise MagmaError(f"{path} is in the way of an output; choose another folder with -o")
    if source.folder and any(
        path.exists() and path.samefile(source.folder) for path in [folder, *paths]
    ):
        raise MagmaError(
            f"the outputs would land among the input frames in {source.folder}; "
            "choose another folder with -o"
        )
    if every_label:
        paths += _label_files(folder)
    check_not_input(paths, [*source.files, *others])


def _label_files(folder: Path) -> list[Path]:
    found = (folder / LABEL_FOLDER).glob("frame*.png")
    return [path for path in found if re.fullmatch(r"frame\d{6,}", path.stem)]


@contextmanager
def writing(
    folder: Path, first: Step, still: bool, every_label: bool, rate: Fraction
) -> Iterator[Callable[[Step, Row], None]]:
    """Gives a function that records a step. `first` sets the size of the video."""
    last = first
    with ExitStack() as stack:
        table = stack.enter_context(replacing(folder / TABLE))
        history = History(stack.enter_context(table.open("w", newline="")))
        if not still:
            from ..media.preview import preview_video

            height, width = first.labels.shape
            append = stack.enter_context(preview_video(folder / VIDEO, width, height, rate))
        if every_label:
            for path in _label_files(folder):  # of an earlier run, which may have been longer
                path.unlink()

        def record(step: Step, row: Row) -> None:
            nonlocal last
            last = step
            history.add(row)
            if not still:
                append(step.frame, step.labels)
            if every_label:
                save_labels(folder / LABEL_FOLDER / f"frame{step.index:06}.png", step.labels)

        yield record
    last.mixture.save(folder / MIXTURE)
    if still:
        save_labels(folder / LABELS, last.labels)
        save_picture(folder / PICTURE, side_by_side(last.frame, last.labels))
    from .plot import save_plot  # Matplotlib loads once the encoder has freed its memory

    save_plot(folder / PLOT, history.rows, last.mixture.K)
