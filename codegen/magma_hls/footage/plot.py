"""The plot of a run's history."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..files import replacing
from ..media import PALETTE
from .history import Row

_CLUSTER_PANELS = {
    "mean_r": "red mean",
    "mean_g": "green mean",
    "mean_b": "blue mean",
    "variance": "variance",
    "weight": "weight",
}
_EVENTS = {
    "updates": "updates",
    "commits": "commits",
    "floor_events": "guard 1: floor",
    "death_events": "guard 2: death",
    "gate_events": "guard 3: no commit",
    "adoptions": "rival adopted",
}
_LIKELIHOODS = {"log_likelihood": "core", "sklearn_log_likelihood": "scikit-learn's fit"}


def save_plot(path: Path, rows: list[Row], K: int) -> None:
    compared = "agreement" in rows[0]
    figure = Figure(figsize=(12, 10 if compared else 8), layout="constrained")
    grid = figure.subplots(4 if compared else 3, 2, sharex=True, squeeze=False)
    panels: list[Axes] = list(grid.flat)
    frames = [row["frame"] for row in rows]
    marker = "o" if len(rows) == 1 else ""

    def draw(panel: Axes, column: str, label: str, colour: object = None) -> None:
        panel.plot(frames, [row[column] for row in rows], label=label, color=colour, marker=marker)

    for panel, (name, title) in zip(panels, _CLUSTER_PANELS.items(), strict=False):
        panel.set_ylabel(title)
        for k in range(K):
            draw(panel, f"{name}_{k}", str(k), PALETTE[k] / 255)
    panels[3].set_yscale("log")
    figure.legend(handles=panels[0].lines, title="label", loc="outside right upper")

    for column, label in _EVENTS.items():
        if column in rows[0]:
            draw(panels[5], column, label)
    panels[5].set_ylabel("events so far")
    panels[5].legend(fontsize="small", loc="upper left")

    if compared:
        for column, label in _LIKELIHOODS.items():
            draw(panels[6], column, label)
        panels[6].set_ylabel("log-likelihood, nat per pixel")
        panels[6].legend(fontsize="small")
        draw(panels[7], "agreement", "")
        panels[7].set_ylabel("labels equal to scikit-learn's")
        panels[7].ticklabel_format(axis="y", useOffset=False)

    for panel in grid[-1]:
        panel.set_xlabel("frame")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=90)
