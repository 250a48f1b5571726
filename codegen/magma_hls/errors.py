"""The errors that commands print as a message instead of a traceback."""


class MagmaError(ValueError):
    """Bad input, or a missing prerequisite. One line that names the cause; commands exit 2."""


class ToolError(RuntimeError):
    """An outside tool or a check failed. The message may quote its output; commands exit 1."""
