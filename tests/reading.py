"""What the readers' tests share."""

from graphgate.catalogue import entries_for
from graphgate.inputs.graph import gather


def prepared(problem, data, op=None, **how):
    [graph] = gather(data, how.pop("format", None), None, False, None, **how)
    return entries_for(problem)[0].problem.prepare(graph, {"op": op} if op else {})


def spelt(graph):
    """`a>b:5 c`: each arc with its weight unless that is 1, then the lone vertices."""
    pairs = zip(graph.edges, graph.weights, strict=True)
    arcs = [f"{graph.names[u]}>{graph.names[v]}" + f":{w:g}" * (w != 1) for (u, v), w in pairs]
    ends = {v for edge in graph.edges for v in edge}
    return " ".join(sorted(arcs) + [str(n) for v, n in enumerate(graph.names) if v not in ends])
