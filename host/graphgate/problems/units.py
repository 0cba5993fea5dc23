"""Weights as whole numbers, so that the hardware adds decimals exactly."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from ..readers.graph import Weight
from ..support.errors import InputError

#: The bits of the widest sum that a core takes.
WIDEST = 64


def whole_multiples(weights: Sequence[Weight]) -> tuple[list[int], Fraction]:
    """The weights as whole multiples of a unit, and that unit.

    A float counts as the shortest decimal that names it, so 0.1 and 0.2 add up to 0.3. Integers
    that any core can take stay as they are.
    """
    if all(type(w) is int and not w >> WIDEST for w in weights):
        return [int(weight) for weight in weights], Fraction(1)
    exact = {weight: Fraction(str(weight)) for weight in set(weights)}
    unit = Fraction(
        math.gcd(*(value.numerator for value in exact.values())) or 1,
        math.lcm(*(value.denominator for value in exact.values())),
    )
    whole = {weight: int(value / unit) for weight, value in exact.items()}
    return [whole[weight] for weight in weights], unit


def refuse_too_fine(origin: str, weights: Sequence[Weight], bits: int) -> None:
    if bits > WIDEST:
        sizes = [abs(weight) for weight in weights if weight]
        raise InputError(
            f"{origin}: the weights are too fine to add exactly. They run from {min(sizes)} "
            f"to {max(sizes)}, and as whole multiples of one unit they need {bits:,} "
            f"bits. The widest core has {WIDEST}; round them to fewer digits"
        )


def like(weights: Sequence[Weight]) -> Callable[[Fraction], Weight]:
    """How a sum of these weights is given: as an integer if they all are."""
    return int if all(isinstance(weight, int) for weight in weights) else _real


def _real(distance: Fraction) -> float:
    try:
        return float(distance)
    except OverflowError:
        raise InputError("a distance is too large for a floating-point number") from None
