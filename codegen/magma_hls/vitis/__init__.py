"""From a generated design to a Vivado IP: the flow's files, and driving AMD's tools."""
