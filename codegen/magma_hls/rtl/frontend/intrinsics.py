"""The LLVM intrinsics behind `abs` and the bit builtins, which the ap_int headers use too."""

from .arithmetic import Arithmetic, Value


def expand(ops: Arithmetic, name: str, n: int, arguments: list[Value]) -> Value | None:
    """`llvm.NAME.iN(arguments)` in plain operations, or None if it is not one of those."""
    x, zero = arguments[0], ops.constant(0)
    match name:
        case "abs":
            x = ops.read(n, x, True)
            return ops.select(n + 1, ops.compare(n, "slt", x, zero), ops.sub(n + 1, zero, x), x)
        case "bitreverse" | "bswap":
            return ops.reverse(n, x, 1 if name == "bitreverse" else 8)
        case "ctpop":
            count = zero
            for bit in _each_bit(ops, n, x):
                count = ops.add(n, count, bit)
            return count
        case "ctlz" | "cttz":
            bits = list(enumerate(_each_bit(ops, n, x)))
            count = ops.constant(n)
            for i, bit in bits if name == "ctlz" else reversed(bits):
                count = ops.select(n, bit, ops.constant(n - 1 - i if name == "ctlz" else i), count)
            return count
    return None


def _each_bit(ops: Arithmetic, n: int, x: Value) -> list[Value]:
    x = ops.read(n, x, False)
    return [Value(ops.bits(x, 1, i), 0, 1) for i in range(x.width)]
