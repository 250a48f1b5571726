"""Turn the branches of a loop-free function into multiplexers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from heapq import heappop, heappush

from .arithmetic import Arithmetic, Value


@dataclass
class Exit:
    """How a block ends: at the target of the first case that holds, or else at `default`."""

    default: str | None = None
    cases: list[tuple[Value, str]] = field(default_factory=list)


class Branches:
    """The blocks seen so far, which must be added in an order that puts predecessors first."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self._arithmetic = arithmetic
        self._exits: dict[str, Exit] = {}
        self._position: dict[str, int] = {}
        self._predecessors: dict[str, list[str]] = {}

    def add(self, block: str, exit: Exit) -> None:
        self._position[block] = len(self._exits)
        self._exits[block] = exit
        for target in filter(None, [exit.default, *(target for _, target in exit.cases)]):
            self._predecessors.setdefault(target, []).append(block)

    def merge(self, n: int, block: str, incoming: Mapping[str, Value | None]) -> Value | None:
        """A phi: the value that comes with the predecessor taken. None is "any value"."""
        region = self._region(block, to_entry=False)
        return self._decide(n, region, lambda at, to: incoming.get(at) if to == block else None)

    def reached(self, block: str) -> Value:
        """Whether this step runs `block`."""
        region = self._region(block, to_entry=True)
        constant = self._arithmetic.constant
        return self._decide(1, region, lambda _, to: constant(int(to == block))) or constant(1)

    def _region(self, block: str, to_entry: bool) -> list[str]:
        """The blocks that lead to `block`, last first, back to its dominator or to the entry."""
        region: list[str] = []
        pending: list[tuple[int, str]] = []
        seen = set()
        while True:
            for earlier in self._predecessors.get(block, ()):
                if earlier not in seen:
                    seen.add(earlier)
                    heappush(pending, (-self._position[earlier], earlier))
            if not pending:
                return region
            block = heappop(pending)[1]
            region.append(block)
            if not pending and not to_entry:
                return region

    def _decide(
        self, n: int, region: list[str], leaving: Callable[[str, str], Value | None]
    ) -> Value | None:
        """Follow the branches through `region`; `leaving` gives the value of an edge out of it."""
        values: dict[str, Value | None] = {}

        def along(at: str, to: str | None) -> Value | None:
            if to is None:
                return None
            return values[to] if to in values else leaving(at, to)

        result = None
        for block in region:
            exit = self._exits[block]
            result = otherwise = along(block, exit.default)
            for condition, target in reversed(exit.cases):
                # The cases exclude each other, so one that agrees with the default needs no test.
                taken = along(block, target)
                if taken is not None and taken != otherwise:
                    result = self._arithmetic.select(n, condition, taken, result or taken)
            values[block] = result
        return result
