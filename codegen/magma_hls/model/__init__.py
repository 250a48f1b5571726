"""An integer model of the core in NumPy, written from `docs/formats.md` and sharing no C++.

It works on whole batches with ordinary division, where the hardware works a step at a time.
"""

from .engine import Model

__all__ = ["Model"]
