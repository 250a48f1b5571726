"""The open RTL flow: a generated folder's C++ to Verilog, and what that Verilog does and costs.

    C++ --clang--> LLVM IR --flatten--> one loop-free step --translate--> XLS proc --> Verilog

Only `tools` can be imported without the `[rtl]` extra.
"""
