"""How the benchmark's pages write prose and numbers."""

import textwrap


def prose(text: str) -> str:
    """Paragraphs, each filled to the docs' width."""
    blocks = (" ".join(block.split()) for block in text.split("\n\n"))
    return "\n\n".join(textwrap.fill(block, 100, break_on_hyphens=False) for block in blocks)


def span(microseconds: float | None) -> str:
    if microseconds is None:
        return ""
    return f"{microseconds:,.0f}" if microseconds >= 100 else f"{microseconds:.3g}"


def ratio(times: float) -> str:
    digits = 0 if times >= 10 else 1 if times >= 1 else 2
    return f"{times:,.{digits}f}x"
