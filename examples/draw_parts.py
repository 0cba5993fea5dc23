"""Draw a grey image of parts on a tray, to try `graphgate run blobs` on.

python examples/draw_parts.py parts.png
graphgate run blobs parts.png --plot blobs.png
"""

import math
import random
import sys

from PIL import Image, ImageDraw, ImageFilter

COLUMNS, ROWS, CELL = 640, 384, 128
TRAY = 35


def outline(kind: int, steps: int = 360) -> list[tuple[float, float]]:
    """Radii and angles of a gear, a nut, a clip, a spring or a mallet."""
    turn = [2 * math.pi * k / steps for k in range(steps + 1)]
    if kind == 0:
        return [(0.9 + 0.1 * math.copysign(1, math.sin(12 * a)), a) for a in turn]
    if kind == 1:
        return [(0.8, math.pi * k / 3) for k in range(6)]
    if kind == 2:
        return [(0.9, 0.7 * a) for a in turn] + [(0.65, 0.7 * a) for a in turn[::-1]]
    if kind == 3:
        coil = [(0.15 + 0.135 * a, 2.6 * a) for a in turn]
        return coil + [(radius - 0.13, angle) for radius, angle in coil[::-1]]
    return [
        (1, 0.12),
        (0.3, 2.7),
        (0.7, 2.2),
        (1, 2.6),
        (1, -2.6),
        (0.7, -2.2),
        (0.3, -2.7),
        (1, 0),
    ]


def draw_parts() -> Image.Image:
    rng, image = random.Random(3), Image.new("L", (COLUMNS, ROWS), TRAY)
    pen = ImageDraw.Draw(image)
    cells = [(x, y) for y in range(CELL // 2, ROWS, CELL) for x in range(CELL // 2, COLUMNS, CELL)]
    for number, (x, y) in enumerate(cells):
        kind, size, tilt = (number + 2 * (y // CELL)) % 5, rng.uniform(30, 52), rng.uniform(0, 7)
        x, y = x + rng.randint(-10, 10), y + rng.randint(-10, 10)
        corners = [
            (x + size * radius * math.cos(angle + tilt), y + size * radius * math.sin(angle + tilt))
            for radius, angle in outline(kind)
        ]
        pen.polygon(corners, rng.randint(160, 235))
        if kind < 2:
            pen.ellipse((x - size / 3, y - size / 3, x + size / 3, y + size / 3), TRAY)
    return image.filter(ImageFilter.GaussianBlur(0.8))


if __name__ == "__main__":
    draw_parts().save(sys.argv[1] if sys.argv[1:] else "parts.png")
