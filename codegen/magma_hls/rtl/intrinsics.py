"""The LLVM intrinsics that its optimiser makes out of plain integer code."""

from .arithmetic import Arithmetic, Value, range_of


def expand(ops: Arithmetic, name: str, n: int, arguments: list[Value]) -> Value | None:
    """`llvm.NAME.iN(arguments)` in plain operations, or None if it is not one of those."""
    x, zero = arguments[0], ops.constant(0)
    match name:
        case "umin" | "umax" | "smin" | "smax":
            return _extreme(ops, name, n, x, arguments[1])
        case "abs":
            x = ops.read(n, x, True)
            size = ops.select(n + 1, ops.compare(n, "slt", x, zero), ops.sub(n + 1, zero, x), x)
            return _narrowed(ops, size, 0, max(-x.low, x.high))
        case "uadd.sat" | "usub.sat" | "sadd.sat" | "ssub.sat":
            signed, wide = name[0] == "s", n + 2
            a, b = (ops.read(n, v, signed) for v in arguments)
            exact = ops.add(wide, a, b) if "add" in name else ops.sub(wide, a, b)
            low, high = map(ops.constant, range_of(n, signed))
            return _extreme(ops, "smin", wide, _extreme(ops, "smax", wide, exact, low), high)
        case "fshl" | "fshr":
            return _funnel(ops, n, name == "fshl", *arguments)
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


def _extreme(ops: Arithmetic, name: str, n: int, a: Value, b: Value) -> Value:
    a, b = (ops.read(n, v, name[0] == "s") for v in (a, b))
    pick, order = (min, "lt") if name.endswith("min") else (max, "gt")
    chosen = ops.select(n, ops.compare(n, name[0] + order, a, b), a, b)
    return _narrowed(ops, chosen, pick(a.low, b.low), pick(a.high, b.high))


def _narrowed(ops: Arithmetic, x: Value, low: int, high: int) -> Value:
    """x, which is known to lie in [low, high]."""
    if low == high:
        return ops.constant(low)
    return Value(ops.bits(x, Value("", low, high).width), low, high)


def _funnel(ops: Arithmetic, n: int, left: bool, upper: Value, lower: Value, by: Value) -> Value:
    wide, size = 3 * n, ops.constant(n)
    by = ops.read(n, by, False)
    by = (
        ops.constant(by.constant % n)
        if by.constant is not None
        else ops.logic(n, "and", by, ops.constant(n - 1))
    )
    both = ops.logic(wide, "or", ops.shift_left(wide, upper, size), ops.read(n, lower, False))
    if left:
        both, by = ops.shift_left(wide, both, by), size
    return ops.read(n, ops.shift_right(wide, both, by, signed=False), False)


def _each_bit(ops: Arithmetic, n: int, x: Value) -> list[Value]:
    x = ops.read(n, x, False)
    return [Value(ops.bits(x, 1, i), 0, 1) for i in range(x.width)]
