"""`--help` is complete, and loads nothing slow."""

import re
import subprocess
import sys

import click
import pytest

from magma_hls.cli import gen, main

SLOW = ["av", "jinja2", "matplotlib", "numpy", "PIL", "scipy", "sklearn"]


@pytest.mark.parametrize("name", ["magma-gen", *(f"magma-hls {c}" for c in main.COMMANDS)])
def test_help_gives_every_default_and_range_and_an_example(name):
    command = main.group.get_command(None, name.split()[-1]) or gen.command
    context = click.Context(command, info_name=name, show_default=True)
    assert name in " ".join(command.get_help(context).partition("Example")[2].split())
    for option in command.params:
        if not isinstance(option, click.Option) or option.name == "version":
            continue
        assert option.help, option.name
        text = " ".join(option.get_help_record(context))
        if not (option.is_flag and not option.secondary_opts) and not option.required:
            assert "default" in text.lower(), option.name
        if isinstance(option.type, click.types.IntParamType | click.types.FloatParamType):
            assert re.search(r"\d to \d|\d, \d|x[<>]=?\d", text), option.name


def test_help_imports_no_slow_library():
    script = f"""
import sys, click
from magma_hls.cli import gen, main
for command in (gen.command, main.group):
    command.get_help(click.Context(command))
print([name for name in {SLOW} if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
