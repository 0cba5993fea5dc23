"""Binary images for tests: the shapes that one-pass labelling finds hard, and random ones."""

import itertools
import random
from collections.abc import Callable, Iterator
from dataclasses import replace

from .bitmap import Bitmap, Levels

_CASE_COLUMNS, _CASE_ROWS = 96, 40


def drawn(columns: int, rows: int, is_set: Callable[[int, int], object]) -> Bitmap:
    lines = ("".join("1" if is_set(x, y) else "0" for x in range(columns)) for y in range(rows))
    return Bitmap(columns, [int(line[::-1], 2) for line in lines])


def noise(columns: int, rows: int, density: float, rng: random.Random) -> Bitmap:
    """Each pixel is set with the chance `density`, to the nearest 256th."""
    share = round(256 * density)

    def row() -> int:
        bits = 0
        for place in range(8):
            coins = rng.getrandbits(columns)
            bits = bits | coins if share >> place & 1 else bits & coins
        return bits if share < 256 else (1 << columns) - 1

    return Bitmap(columns, [row() for _ in range(rows)])


def spots(columns: int, rows: int, rng: random.Random) -> Bitmap:
    """Discs on a dark ground, such as a camera sees of markers or of parts on a belt."""
    lines = [0] * rows
    for _ in range(30):
        x, y = rng.randrange(columns), rng.randrange(rows)
        radius = rng.randint(0, min(columns, rows) // 16)
        for line in range(max(0, y - radius), min(rows, y + radius + 1)):
            half = int((radius**2 - (line - y) ** 2) ** 0.5)
            lines[line] |= (1 << min(columns, x + half + 1)) - (1 << max(0, x - half))
    return Bitmap(columns, lines)


def shapes(columns: int, rows: int) -> dict[str, Callable[[int, int], object]]:
    """For each hard shape, whether it has the pixel (x, y)."""

    def inset(x: int, y: int) -> int:
        return min(x, y, columns - 1 - x, rows - 1 - y)

    def spiral(x: int, y: int) -> bool:
        """Rings, each cut below its first corner and joined there to the next."""
        return (inset(x, y) % 2 == 0) ^ (y == x + 1 and inset(x, y) == x)

    return {
        "checkerboard": lambda x, y: (x + y) % 2,
        "spiral": spiral,
        "comb, teeth up": lambda x, y: x % 2 == 0 or y == rows - 1,
        "comb, teeth down": lambda x, y: x % 2 == 0 or y == 0,
        "nested arches": lambda x, y: min(x, y, columns - 1 - x) % 2 == 0,
        "full": lambda x, y: True,
        "empty": lambda x, y: False,
        "nested cups": lambda x, y: min(x, rows - 1 - y, columns - 1 - x) % 2 == 0,
        "arches on a floor": lambda x, y: min(x, y, columns - 1 - x) % 2 == 0 or y == rows - 1,
        "rings": lambda x, y: inset(x, y) % 2 == 0,
        "stairs of merges, falling": lambda x, y: x % 2 == 0 or y == x // 2,
        "stairs of merges, rising": lambda x, y: x % 2 == 0 or y == (columns - 1 - x) // 2,
        "teeth that end under a roof": lambda x, y: y == 0 or (x + (y > rows // 2)) % 2 == 0,
        "stripes": lambda x, y: x % 2 == 0,
        "bars": lambda x, y: y % 2 == 0,
        "dots": lambda x, y: x % 2 == 0 and y % 2 == 0,
        "diagonals": lambda x, y: (x + y) % 3 == 0,
        "the other diagonals": lambda x, y: (x - y) % 3 == 0,
        "dashes on the borders": lambda x, y: inset(x, y) == 0 and (x + y) % 4 < 2,
        "corners": lambda x, y: x in (0, columns - 1) and y in (0, rows - 1),
    }


def hard_images(columns: int, rows: int, rng: random.Random) -> Iterator[tuple[str, Bitmap]]:
    yield "noise", noise(columns, rows, 0.5, rng)
    for name, is_set in shapes(columns, rows).items():
        yield name, drawn(columns, rows, is_set)
    yield "one row", noise(columns, 1, 0.5, rng)
    yield "one column", noise(1, rows, 0.5, rng)
    yield "one pixel", Bitmap(1, [1])


def random_image(columns: int, rows: int, rng: random.Random) -> Bitmap:
    """Noise of any density; or a hard shape, with some pixels flipped and its rows shifted."""
    if rng.getrandbits(1):
        return noise(columns, rows, rng.random(), rng)
    shape = drawn(columns, rows, rng.choice(list(shapes(columns, rows).values())))
    flips, slip = noise(columns, rows, rng.random() / 8, rng), rng.randint(0, rows)
    lines = [line >> (y >= slip) for y, line in enumerate(shape.rows)]
    return Bitmap(columns, [a ^ b for a, b in zip(lines, flips.rows, strict=True)])


def shaded(image: Bitmap, depth: int, rng: random.Random) -> Bitmap:
    """`image` with a random threshold and random levels, of which many lie right beside it."""
    import numpy as np

    white, mask = (1 << depth) - 1, image.mask()
    threshold = rng.choice((0, white - 1, rng.randrange(white), rng.randrange(white)))
    draw = np.random.default_rng(rng.getrandbits(32))
    apart = draw.random(mask.shape) * (draw.random(mask.shape) < 0.8)
    bright = threshold + 1 + np.floor(apart * (white - threshold))
    values = np.where(mask, bright, threshold - np.floor(apart * (threshold + 1)))
    return replace(image, levels=Levels(values.astype(np.uint16), threshold))


def every_image(columns: int, rows: int) -> Iterator[Bitmap]:
    for bits in range(1 << columns * rows):
        yield Bitmap(columns, [bits >> y * columns & (1 << columns) - 1 for y in range(rows)])


def cases(width: int, height: int, rng: random.Random) -> Iterator[tuple[str, Bitmap]]:
    """The hard ones, then random ones for ever.

    A large frame gets them in a corner, and as strips along two sides.
    """
    columns, rows = min(width, _CASE_COLUMNS), min(height, _CASE_ROWS)
    yield from hard_images(columns, rows, rng)
    if (columns, rows) != (width, height):
        yield "the widest", noise(width, min(height, 4), 0.5, rng)
        yield "the tallest", noise(min(width, 4), height, 0.7, rng)
    for number in itertools.count():
        smaller = rng.randint(1, columns), rng.randint(1, rows)
        size = (columns, rows) if number % 3 else smaller
        yield f"random {number}", random_image(*size, rng)
