"""The values of the counter `rounds` that are right for an input."""

import itertools
from collections.abc import Callable
from typing import Any

from graphgate_rtl.parts.random import first_word
from graphgate_sim.models.coloring import luby, xorshift
from graphgate_sim.models.liu_tarjan import liu_tarjan
from graphgate_sim.models.survey import SURVEYED
from graphgate_sim.models.trees import tree_values

#: From a core and an input; None where nothing is known.
Rounds = Callable[[Any, Any], range | None]


def _exactly(rounds: int) -> range:
    return range(rounds, rounds + 1)


def within_bound(core: Any, instance: Any) -> range | None:
    return range(core.round_bound() + 1) if hasattr(core, "round_bound") else None


def at_bound(core: Any, instance: Any) -> range:
    return _exactly(core.round_bound())


def of_jumps(core: Any, tree: Any) -> range:
    """A round for each bit of the greatest depth: the last finds no jump to double."""
    return _exactly(max(1, max(tree_values("depth", tree.parents)).bit_length()))


def of_luby(core: Any, graph: Any) -> range:
    """Any maximal set is right, so only the rounds show a priority that was misread.

    A lane draws for its vertices in turn, a random word for each. It takes the first round's
    priority from the word's top bit downwards, and every later round's from the bits below those.
    """
    seed, bits = core.params["seed"], core.priority_bits
    words = [xorshift(first_word(seed, lane)) for lane in range(core.lanes)]
    rows = range(-(-core.size // core.lanes))

    def draw(used: int) -> list[int]:
        drawn = [next(lane) for _ in rows for lane in words][: core.size]
        places = [31 - (used + k) % 32 for k in range(bits)]
        return [sum((word >> place & 1) << k for k, place in enumerate(places)) for word in drawn]

    draws = map(draw, itertools.chain([0], itertools.repeat(bits)))
    return _exactly(luby(core.size, graph.edges, draws)[1])


def by_model(arch: str) -> Rounds:
    """Where the least write wins, the rounds follow from the graph; else from its order too."""

    def of_liu_tarjan(core: Any, graph: Any) -> range:
        shortcuts = core.params.get("shortcuts", 1)
        return _exactly(liu_tarjan(arch.removeprefix("lt-"), core.size, graph.edges, shortcuts)[1])

    def of_survey(core: Any, graph: Any) -> range:
        return _exactly(SURVEYED[arch](core.size, graph.edges)[1])

    if arch in SURVEYED and arch != "awerbuch-shiloach":
        return of_survey
    return of_liu_tarjan if arch.startswith("lt-") else within_bound
