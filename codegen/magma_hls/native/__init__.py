"""Compile a design's C++ into a Python module, once for each content."""

from .loader import load_module

__all__ = ["load_module"]
