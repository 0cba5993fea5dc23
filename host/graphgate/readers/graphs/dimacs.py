"""DIMACS, with `e` or `a` lines; PACE, with bare pairs; and SteinLib, which PACE also uses."""

from ..builder import Builder, Numbered, quoted
from ..bulk import Plain, other_lines
from ..graph import Graph
from ..source import Source

_NO_GRAPHS = {"hs": "a hypergraph", "htd": "a hypergraph", "cnf": "a formula", "wcnf": "a formula"}


def read(source: Source) -> list[Graph]:
    edges = Builder(source)
    size, declared, kind = None, 0, ""

    bare = False  # whether the latest edge had no letter in front
    ordering = 0  # how many lines of one vertex may still come

    def expected() -> Plain | None:
        if size and bare:
            return Plain(edges, 0, size, 0, False)
        return Plain(edges, 0, size, 0, kind == "a", kind) if size and kind in ("e", "a") else None

    for line, text in other_lines(source, expected):
        words = text.split()
        if bare := size is not None and len(words) in (2, 3) and words[0].isdigit():
            words.insert(0, "e")
        kind = words[0].lower() if words else "c"
        if kind[0] in "c%#" or (kind in ("n", "v", "d", "x") and size is not None):
            continue
        if kind == "p" and size is None and len(words) > 3 and words[1] in _NO_GRAPHS:
            raise source.error(line, f"this is {_NO_GRAPHS[words[1]]}, not a graph")
        if kind == "p" and size is None and len(words) == 4:
            size = edges.count(line, words[2], "vertices")
            declared = edges.count(line, words[3], "edges")
        elif kind == "p" and size is None and len(words) in (5, 6) and words[1] == "ocr":
            both_sides = sum(edges.count(line, word, "vertices") for word in words[2:4])
            size = edges.count(line, str(both_sides), "vertices")
            declared, ordering = edges.count(line, words[4], "edges"), size * (len(words) == 6)
        elif ordering and len(words) == 1:
            ordering -= 1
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


def read_steinlib(source: Source) -> list[Graph]:
    """Only `SECTION Graph` matters; the terminals and the rest belong to another problem."""
    edges, inside, size, declared = Builder(source), False, 0, 0
    for line, text in source.lines():
        kind, *words = text.lower().split() or ["#"]
        if kind in ("section", "end"):
            inside = words == ["graph"]
        elif not inside or kind[0] == "#":
            continue
        elif kind == "nodes" and len(words) == 1 and not size:
            size = edges.count(line, words[0], "vertices")
        elif kind in ("edges", "arcs") and len(words) == 1:
            declared += edges.count(line, words[0], "edges")
        elif kind in ("e", "a") and len(words) in (2, 3):
            u, v = (edges.vertex(line, word, 1, size) - 1 for word in words[:2])
            weight = edges.weight(line, words[2]) if words[2:] else None
            edges.add_mixed(line, u, v, weight, kind == "a")
        else:
            raise source.error(line, f"expected 'E U V WEIGHT', found {quoted(text)}")
    if declared != len(edges.sources):
        found = f"{declared} edges declared, {len(edges.sources)} found"
        raise source.error(source.last_line, found)
    return [edges.mixed_graph(Numbered(1, size))] if size else []
