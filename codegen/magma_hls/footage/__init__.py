"""`magma-hls run`: stream pictures or video through a core, and write what it did."""

from .outputs import check_outputs
from .runner import RunOptions, run
from .summary import summary

__all__ = ["RunOptions", "check_outputs", "run", "summary"]
