"""The open RTL flow: a generated folder's C++ to Verilog, and what that Verilog does and costs.

`flow.run_flow` is the entry. `frontend` makes XLS procs, `schedule` has XLS write their Verilog and
`hardware` wires them up; `verify`, `synthesis` and `routing` measure the result.
"""
