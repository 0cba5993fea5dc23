"""DIMACS: `p edge` with `e` lines, and `p sp` and its kin with `a` lines."""

from ..problems.graph import Graph
from .builder import Builder, Numbered, quoted
from .bulk import Plain, other_lines
from .source import Source


def read(source: Source) -> list[Graph]:
    edges = Builder(source)
    size, declared, kind = None, 0, ""

    def expected() -> Plain | None:
        return Plain(edges, 0, size, 0, kind == "a", kind) if size and kind in ("e", "a") else None

    for line, text in other_lines(source, expected):
        words = text.split()
        kind = words[0].lower() if words else "c"
        if kind[0] in "c%#" or (kind in ("n", "v", "d", "x") and size is not None):
            continue
        if kind == "p" and size is None and len(words) == 4:
            size = edges.count(line, words[2], "vertices")
            declared = edges.count(line, words[3], "edges")
        elif size is None:
            raise source.error(line, "expected a problem line like 'p edge VERTICES EDGES'")
        elif kind in ("e", "a") and len(words) >= 3:
            u, v = edges.vertex(line, words[1], 0, size), edges.vertex(line, words[2], 0, size)
            # A flow problem's arc ends with its cost.
            weight = edges.weight(line, words[-1]) if len(words) > 3 else None
            edges.add_mixed(line, u, v, weight, kind == "a")
        else:
            raise source.error(line, f"expected 'e U V' or 'a U V WEIGHT', found {quoted(text)}")
    if size is None:
        raise source.error(None, "there is no problem line like 'p edge VERTICES EDGES'")

    found = len(edges.sources)
    if found != declared:
        # Published files count each edge once and list it twice, and the other way round.
        if declared != 2 * found and found != 2 * declared:
            raise source.error(source.last_line, f"{declared} edges declared, {found} found")
        edges.notes.append(f"{declared} edges declared, {found} found; is the file whole?")

    ends = (edges.sources, edges.targets)
    first = 0 if any(0 in side for side in ends) else 1
    if first == 0:
        if places := [side.index(size) for side in ends if size in side]:
            both = f"both 0 and {size} appear as vertices, and only {size} are declared"
            raise source.error(edges.lines[min(places)], both)
        edges.notes.append("the vertex ids start at 0, not at 1")
    else:
        for side in ends:
            side[:] = [v - 1 for v in side]
    return [edges.mixed_graph(Numbered(first, size))]
