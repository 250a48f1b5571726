"""What the tests of the open RTL flow share."""

import shutil

import pytest

from magma_hls.rtl import tools


def needs(*names):
    """Marks for a module or test that runs these tools, besides those that make Verilog."""
    missing = [
        name
        for name in (*tools.FOR_VERILOG, *names)
        if not (shutil.which(name) if name == "iverilog" else tools.version(name))
    ]
    return [pytest.mark.rtl, pytest.mark.skipif(bool(missing), reason=f"needs {missing}")]
