"""The ways to name an error model: a file, a recipe, an object of Stim's, or a known hash."""

import hashlib
import itertools
import os
import re
from typing import Any

from graphgate_sim.progress import step

from ...support.errors import InputError
from ...support.wording import printable
from ..source import Source, load
from . import UnknownModel, first_line, library, recipes
from .errors import DEEPEST, check_limits, graph_of_model
from .graph import ErrorGraph

_KEPT = 64
#: The models that this process has read lately, by their hashes and by what they were read from.
_known: dict[str, ErrorGraph] = {}


def known_model(hash: str) -> ErrorGraph:
    if hash not in _known:
        raise UnknownModel(f"{hash} is only the hash of a model; give --model its file")
    return _known[hash]


def read_model(model: Any) -> ErrorGraph:
    if isinstance(model, ErrorGraph):
        return _keep(model)
    if type(model).__module__.partition(".")[0] == "stim":
        return _keep(_of_stim(model))
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"--model takes a file, or a model or a circuit of Stim's, not {model!r}")
    if isinstance(model, str) and not os.path.exists(model):
        if model in _known or re.fullmatch("[0-9a-f]{16}", model):
            return _keep(known_model(model), model)
        if (made := recipes.cook(model)) is not None:
            return _keep(read_model(made), model)
    if model == "-":
        raise InputError("--model cannot be read from standard input; give a file")
    source = load(model, None, False)
    name = source.suffix + hashlib.sha256(source.data).hexdigest()
    return _keep(_known.get(name) or _of_file(source), name)


def _keep(graph: ErrorGraph, *names: str) -> ErrorGraph:
    for name in (*names, graph.digest):
        _known.pop(name, None)
        _known[name] = graph
    for name in list(_known)[:-_KEPT]:
        del _known[name]
    return graph


def _of_file(source: Source) -> ErrorGraph:
    stim, text = library("stim"), source.text
    braces = re.findall("[{}]", re.sub(r"#.*|\[.*?\]", "", text))
    if max(itertools.accumulate(1 if b == "{" else -1 for b in braces), default=0) > DEEPEST:
        raise source.error(None, f"its repeats are nested more than {DEEPEST} deep")
    is_model = re.search(r"(?im)^\s*error[(\[]", text) or source.suffix == ".dem"
    try:
        parsed = (stim.DetectorErrorModel if is_model else stim.Circuit)(text + "\n")
    except (ValueError, IndexError) as error:
        what = "an error model" if is_model else "an error model or a circuit"
        raise source.error(None, f"this is not {what} of Stim's: {first_line(error)}") from None
    try:
        return _of_stim(parsed)
    except InputError as error:
        raise source.error(None, str(error)) from None


def _of_stim(model: Any) -> ErrorGraph:
    stim = library("stim")
    if not isinstance(model, stim.Circuit | stim.DetectorErrorModel):
        raise InputError(f"--model takes no {printable(type(model).__name__)}")
    with step("reading the model"):
        if isinstance(model, stim.Circuit):
            check_limits(model)
            # An error that cannot be split is refused later, and only if it can matter.
            how = ("decompose_errors", "ignore_decomposition_failures")
            try:
                model = model.detector_error_model(
                    **dict.fromkeys(how, True), approximate_disjoint_errors=True
                )
            except (ValueError, IndexError) as error:
                raise InputError(
                    f"Stim finds no model for the circuit: {first_line(error)}"
                ) from None
        return graph_of_model(model)
