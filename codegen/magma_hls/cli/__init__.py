"""The `magma-gen` and `magma-hls` commands. Heavy imports wait until a command runs."""
