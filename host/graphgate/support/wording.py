"""Small helpers for messages and printed results."""

from collections.abc import Hashable, Iterable, Mapping, Sequence


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """'1 edge', '2,000 edges'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def printable(text: str) -> str:
    """`text` with control characters spelt out, so that a terminal shows and does not obey them."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def shown(name: Hashable) -> str:
    """A vertex's name, quoted where it would not read as one word."""
    text = str(name)
    return text if text and text.isprintable() and " " not in text else repr(text)


def listed(names: Iterable[Hashable]) -> str:
    return " ".join(map(shown, names))


def settings(params: Mapping[str, object]) -> str:
    """A core's parameters as the flags that give them."""
    given = ((name.replace("_", "-"), value) for name, value in params.items())
    return " ".join(f"--{name} {value}" for name, value in given if value is not None)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    cells = ([printable(str(cell)).replace("|", "\\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)
