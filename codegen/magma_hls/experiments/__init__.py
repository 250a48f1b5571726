"""The paper's experiments, run on the compiled core. Each module's `run` returns a `Result`."""
