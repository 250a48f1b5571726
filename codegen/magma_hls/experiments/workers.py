"""Independent steps on all processors, behind one progress bar."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits
from tqdm import tqdm

T = TypeVar("T")
R = TypeVar("R")

#: A compile can take half a gigabyte.
_MOST_THREADS = 8


@dataclass(frozen=True)
class Workers:
    _pool: ThreadPoolExecutor
    _bar: tqdm

    def map(self, step: Callable[[T], R], items: Iterable[T], weight: int = 1) -> list[R]:
        """`step` of each item, in order. Each moves the bar by `weight`."""
        results = []
        for result in self._pool.map(step, items):
            results.append(result)
            self._bar.update(weight)
        return results


@contextmanager
def workers(title: str, total: int) -> Iterator[Workers]:
    """Threads are enough: the core, the compiler and most of a fit run without the GIL."""
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    with (
        # A fit sets and restores both of these. Set here, no order of threads can undo them.
        threadpool_limits(1),
        warnings.catch_warnings(action="ignore", category=ConvergenceWarning),
        tqdm(
            desc=title, total=total, bar_format=layout, smoothing=0, disable=None, leave=False
        ) as bar,
    ):
        pool = ThreadPoolExecutor(threads, initializer=threadpool_limits, initargs=(1,))
        try:
            yield Workers(pool, bar)
        finally:
            pool.shutdown(cancel_futures=True)
