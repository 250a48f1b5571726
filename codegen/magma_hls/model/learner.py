"""From a batch of samples to an update, and what is remembered from one to the next."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..design import Design
from ..fixed import Ints
from ..parameters import Parameters
from . import mstep


@dataclass(frozen=True)
class Update:
    parameters: Parameters
    commit: bool
    floored: bool
    died: bool
    adopted: bool = False


class Learner:
    """A load or a dropped update calls for a new one."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._turn = 0

    def learn(
        self, pixels: Ints, live: Parameters, clamp: int, settings: Mapping[str, int]
    ) -> Update:
        design, config = self._design, self._design.config
        clusters = mstep.estimate(design, pixels, live, clamp, settings["variance_floor"])
        rescued = None
        if config.guard_death == "split":
            rescued, self._turn = mstep.rescue(design, clusters, self._turn)
        moved = any(cluster.shift >= settings["threshold"] for cluster in clusters)
        total = sum(cluster.count for cluster in clusters)
        return Update(
            mstep.derive(design, rescued or clusters, total),
            commit=moved or rescued is not None or not config.guard_commit,
            floored=any(cluster.floored for cluster in clusters),
            died=rescued is not None or any(cluster.dead for cluster in clusters),
        )
