"""Parameters and guard events over time: every frame in a CSV, and a bounded share in memory."""

import csv
from typing import TextIO

from .steps import Step

Row = dict[str, float]

MAX_KEPT = 2048


class History:
    def __init__(self, file: TextIO) -> None:
        self._writer = csv.writer(file, lineterminator="\n")
        self._kept: list[Row] = []
        self._stride = 1
        self._latest: Row = {}

    def add(self, row: Row) -> None:
        if not self._latest:
            self._writer.writerow(row)
        self._writer.writerow(v if isinstance(v, int) else f"{v:.7g}" for v in row.values())
        self._latest = row
        if row["frame"] % self._stride == 0:
            self._kept.append(row)
        if len(self._kept) > MAX_KEPT:
            self._kept = self._kept[::2]
            self._stride *= 2

    @property
    def rows(self) -> list[Row]:
        """Evenly spaced rows and the last. Counters are totals, so thinning loses no event."""
        return self._kept if self._kept[-1] is self._latest else [*self._kept, self._latest]


def row_of(step: Step) -> Row:
    row: Row = {"frame": step.index, **step.totals}
    mixture = step.mixture
    for k, (red, green, blue) in enumerate(mixture.means.tolist()):
        row |= {
            f"weight_{k}": float(mixture.weights[k]),
            f"mean_r_{k}": red,
            f"mean_g_{k}": green,
            f"mean_b_{k}": blue,
            f"variance_{k}": float(mixture.variances[k]),
        }
    return row
