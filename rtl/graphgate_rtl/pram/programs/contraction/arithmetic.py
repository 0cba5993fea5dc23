"""The algebras of expressions: linear forms, and ratios of them (2.2.3)."""

import enum
from typing import Any

from amaranth import Const, Mux, Value

from ....packets import Field
from ....status import Status
from ...lane import Lane
from .algebra import Algebra


class Op(enum.IntEnum):
    """The field `op` of a beat."""

    NUMBER = 0
    ADD = 1
    SUBTRACT = 2
    MULTIPLY = 3
    DIVIDE = 4


def is_prime(number: int) -> bool:
    """Miller and Rabin's test, with bases that make it exact below 2^64."""
    bases = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37)
    if number < 2 or any(number % base == 0 for base in bases):
        return number in bases
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    powers = ([pow(base, (number - 1) >> k, number) for k in range(1, twos + 1)] for base in bases)
    return all(each[-1] == 1 or number - 1 in each for each in powers)


class _Arithmetic(Algebra):
    """An operator's state is its first operand while it is `half` done, and then its result."""

    degrees = (0, 2)

    def __init__(self, width: int, highest: Op) -> None:
        self._width, self._highest = width, highest
        ops = ", ".join(f"{op.value} {op.name.lower()}" for op in Op if op <= highest)
        self.inputs = (Field("op", 3, ops), Field("value", width, "a number's value, unsigned"))
        self.outputs = (Field("value", width, "the value of the subexpression, unsigned"),)

    def start(self, p: Lane, beat: Any) -> Any:
        p.fail(Status.MALFORMED, beat.op > self._highest)
        return {"op": beat.op, "value": beat.value}

    def check(self, p: Lane, vertex: Any, leaf: Value) -> None:
        p.fail(Status.DEGREE, leaf != (vertex.op == Op.NUMBER))

    def rake(self, p: Lane, vertex: Any, side: Value, label: Any) -> Any:
        return {"op": vertex.op, "half": 1, **self.mark(p, self._pending(p, vertex, side), label)}

    def compress(self, p: Lane, above: Any, vertex: Any, side: Value, below: Any) -> Any:
        return self._after(p, above, self._after(p, self._pending(p, vertex, side), below))

    def _pending(self, p: Lane, vertex: Any, side: Value) -> Any:
        """The vertex's next value as a form in its operand on `side`."""
        raise NotImplementedError

    def _after(self, p: Lane, outer: Any, inner: Any) -> Any:
        """The composition of two forms."""
        raise NotImplementedError

    def _operands(self, p: Lane, *values: Any) -> list[Any]:
        """Load the lane's one arithmetic unit."""
        registers = [p.operand(f"operand{k}", self._width) for k in range(len(values))]
        for register, value in zip(registers, values, strict=True):
            p.set(register, value)
        return registers


class Linear(_Arithmetic):
    """+, - and * modulo 2^width. A form is a x + b."""

    def __init__(self, width: int) -> None:
        super().__init__(width, Op.MULTIPLY)
        self.state = {"op": 2, "half": 1, "value": width}
        self.form, self.identity = {"a": width, "b": width}, {"a": 1}
        self.label = {"value": width}

    def _apply(self, p: Lane, a: Any, x: Any, b: Any) -> Value:
        a, x, b = self._operands(p, a, x, b)
        return p.keep(p.wire(a * x + b, self._width))

    def _pending(self, p: Lane, vertex: Any, side: Value) -> Any:
        c, op = vertex.value, Mux(vertex.half, vertex.op, Op.NUMBER)
        minus = p.wire(op == Op.SUBTRACT)
        a = Mux(op == Op.MULTIPLY, c, Mux(minus & side, -1, 1))
        b = Mux(minus & ~side, -c, Mux(minus | (op == Op.ADD), c, 0))
        return p.wire({"a": a, "b": b}, self.form)

    def _after(self, p: Lane, outer: Any, inner: Any) -> Any:
        a, b = self._apply(p, outer.a, inner.a, 0), self._apply(p, outer.a, inner.b, outer.b)
        return p.wire({"a": a, "b": b}, self.form)

    def mark(self, p: Lane, form: Any, child: Any) -> Any:
        return {"value": self._apply(p, form.a, child.value, form.b)}


class Fractional(_Arithmetic):
    """+, -, * and / modulo a prime. A form is (a x + b) / (c x + d).

    A value is a fraction, so nothing is inverted before the end. The lowest division by zero has
    sound operands, and so shows as a zero `divisor` whatever happens above it.
    """

    finishes = True

    def __init__(self, modulus: int) -> None:
        width = modulus.bit_length()
        super().__init__(width, Op.DIVIDE)
        self._modulus = modulus
        self.label = {"value": width, "divisor": width}
        self.state = {"op": 3, "half": 1, **self.label}
        self.form, self.identity = dict.fromkeys("abcd", width), {"a": 1, "d": 1}

    def start(self, p: Lane, beat: Any) -> Any:
        p.fail(Status.RANGE, (beat.op == Op.NUMBER) & (beat.value >= self._modulus))
        return {**super().start(p, beat), "divisor": 1}

    def _dot(self, p: Lane, a: Any, x: Any, b: Any = 0, y: Any = 0) -> Value:
        """a x + b y by Barrett's reduction, whose quotient is at most one too small."""
        width, modulus = self._width, self._modulus
        a, x, b, y = self._operands(p, a, x, b, y)
        total, quotient = p.operand("total", 2 * width + 1), p.operand("quotient", width + 1)
        rest = p.operand("rest", width + 1)
        p.set(total, a * x + b * y)
        p.set(quotient, total * ((1 << len(total)) // modulus) >> len(total))
        p.set(rest, total - quotient * modulus)
        return p.keep(p.wire(Mux(rest < modulus, rest, rest - modulus), width))

    def _pending(self, p: Lane, vertex: Any, side: Value) -> Any:
        n, d = vertex.value, vertex.divisor
        cases = (
            (vertex.op == Op.ADD, {"a": d, "b": n, "d": d}),
            ((vertex.op == Op.SUBTRACT) & ~side, {"a": d, "b": self._modulus - n, "d": d}),
            ((vertex.op == Op.SUBTRACT) & side, {"a": self._modulus - d, "b": n, "d": d}),
            (vertex.op == Op.MULTIPLY, {"a": n, "d": d}),
            ((vertex.op == Op.DIVIDE) & ~side, {"a": d, "d": n}),
            ((vertex.op == Op.DIVIDE) & side, {"b": n, "c": d}),
        )
        form = p.wire(self.identity, self.form)
        for applies, case in cases:
            form = p.wire(Mux(vertex.half & applies, p.wire(case, self.form), form), self.form)
        return form

    def _times(self, p: Lane, form: Any, top: Value, bottom: Value) -> tuple[Value, Value]:
        return self._dot(p, form.a, top, form.b, bottom), self._dot(p, form.c, top, form.d, bottom)

    def _after(self, p: Lane, outer: Any, inner: Any) -> Any:
        a, c = self._times(p, outer, inner.a, inner.c)
        b, d = self._times(p, outer, inner.b, inner.d)
        return p.wire({"a": a, "b": b, "c": c, "d": d}, self.form)

    def mark(self, p: Lane, form: Any, child: Any) -> Any:
        value, divisor = self._times(p, form, child.value, child.divisor)
        return {"value": value, "divisor": divisor}

    def finish(self, p: Lane, vertex: Any) -> Any:
        """Multiply by the divisor's inverse, its power modulus - 2."""
        p.fail(Status.DIVIDE_BY_ZERO, vertex.divisor == 0)
        value, power = p.keep(vertex.value), p.keep(vertex.divisor)
        exponent = p.shared("exponent", self._width)
        p.set(exponent, Const(self._modulus - 2))
        with p.when_any(vertex.divisor != 1), p.loop(most=self._width) as squaring:
            with p.when_any(exponent[0]):
                p.set(value, self._dot(p, value, power))
            p.set(power, self._dot(p, power, power))
            squaring.again(exponent > 1)
            p.set(exponent, exponent >> 1)
        return {"value": value}
