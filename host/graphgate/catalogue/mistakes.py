"""The usual mistakes in a plug-in, each told in a few lines: where it is, and what to write."""

import inspect
import linecache
import re
import traceback
from collections.abc import Iterable, Mapping
from typing import Any

from graphgate_rtl.core import Core, FixedLengthCore
from graphgate_rtl.packets import PacketFormat
from graphgate_rtl.pram import ArrayCore

from ..feeds.base import Feed
from ..problems.base import GraphProblem, Problem
from ..support.errors import InputError, mistake
from ..support.wording import printable
from .entry import Entry

#: What a subclass of each base must define, with how that looks.
_NEEDED = (
    (FixedLengthCore, "build", "def build(self, m, i, o), with the logic between the streams"),
    (FixedLengthCore, "build_cycles", "def build_cycles(self), to return a packet's most cycles"),
    (ArrayCore, "program", "def program(self, p), from self.receive to self.send"),
    (Core, "cycle_bound", "def cycle_bound(self, beats), which returns a packet's most cycles"),
)
#: For errors whose own words do not say what to do: a pattern, and the advice.
_ADVICE = (
    (r"no attribute 'params'", "begin __init__ with self.check(size=size, ...)"),
    (
        r"no attribute '(i|o|input_format|output_format|probes)'",
        "call super().__init__ in __init__",
    ),
    (r"Combinational cycle", "put a register in the loop: assign one of its signals in m.d.sync"),
    (r"to Python boolean", "use `with m.If(...)` or Mux, and & | ~ for and, or and not"),
    (r"Driver-driver conflict", "assign a signal in only one of m.d.comb and m.d.sync"),
)


def check_class(core: type[Core], trials: Any) -> None:
    for base, method, text in _NEEDED:
        if issubclass(core, base) and getattr(core, method) is getattr(base, method):
            raise mistake(core, f"{core.__name__} has no {method}; write {text}")
    if not hasattr(core, "elaborate"):
        raise mistake(
            core, f"{core.__name__} has no elaborate; write def elaborate(self, platform)"
        )
    keywords = inspect.signature(core.__init__).parameters
    takes_any = any(keyword.kind is keyword.VAR_KEYWORD for keyword in keywords.values())
    for name in (each.name for each in core.parameters if each.name not in keywords):
        if not takes_any:
            text = f"has the parameter {name}, which its __init__ does not take"
            raise mistake(core, f"{core.__name__} {text}; write def __init__(self, *, {name}, ...)")
    is_a_list = isinstance(trials, tuple | list) and trials
    if trials is not None and not (is_a_list and all(isinstance(each, Mapping) for each in trials)):
        raise InputError('trials must be a tuple of dicts; write trials=({"size": 7},)')


def check_feed(problem: Problem[Any, Any], feed: Feed[Any], entries: Iterable[Entry]) -> None:
    """A feed of ours that packs no graph is of no use to a problem that prepares one."""
    for_graphs = {e.feed for e in entries if isinstance(e.problem, GraphProblem)}
    is_ours = _file_of(type(feed)) is None
    if type(problem).prepare is GraphProblem.prepare and is_ours and feed not in for_graphs:
        names = ", ".join(sorted({repr(each.name) for each in for_graphs}))
        text = f"{problem.name} takes a graph, and the feed {feed.name!r} packs none"
        raise InputError(f"{text}; register it with one of {names}")


def check_built(core: Core, feed: Feed[Any], feeds: Iterable[Feed[Any]]) -> None:
    """`feeds` are those that might be suggested."""
    name, made = type(core).__name__, type(core).__init__
    if not hasattr(core, "params"):
        raise mistake(
            made, f"{name} never checks its parameters; write self.check(size=size) first"
        )
    if not hasattr(core, "input_format"):
        text = "end __init__ with super().__init__(input_format, output_format)"
        raise mistake(made, f"{name} has no packet formats; {text}")
    fields = [field.name for field in core.input_format.fields]
    if not feed.fits(core.input_format):
        fitting = [each.name for each in feeds if each.fields and each.fits(core.input_format)]
        advice = f"register it with the feed {fitting[0]!r}" if fitting else "write a Feed for it"
        packs = f"the feed {feed.name!r} packs {', '.join(feed.fields)}"
        raise mistake(made, f"{name} takes the fields {', '.join(fields)}, and {packs}; {advice}")
    if isinstance(core, FixedLengthCore) and not isinstance(core.build_cycles(), int):
        raise mistake(type(core).build_cycles, "build_cycles must return a whole number")
    if not all(isinstance(each, PacketFormat) for each in (core.input_format, core.output_format)):
        raise mistake(made, f"{name}'s formats must each be a PacketFormat")


def explained(error: Exception, things: Iterable[type]) -> InputError | None:
    """An error that may come from the code of these classes, with the line that it came by."""
    classes = list(things)
    files = {file for each in classes if (file := _file_of(each))}
    if not files:
        return None
    said = f"{type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    places = [(frame.filename, frame.lineno or 0) for frame in frames if frame.filename in files]
    # Amaranth names the lines of the signals in a loop or a conflict.
    named = [(file, int(line)) for file, line in re.findall(r"^ *(.+?):(\d+):", said, re.MULTILINE)]
    places = places or [place for place in named if place[0] in files]
    summary = printable(said.splitlines()[0][:300])
    advice = [text for pattern, text in _ADVICE if re.search(pattern, said)][:1]
    if places:
        file, line = places[-1]
        found = InputError(f"{printable(file)}, line {line}: {summary}")
        found.add_note(f"    {printable(linecache.getline(file, line).strip())}")
    else:
        found = mistake(classes[0], f"while {classes[0].__name__} was in use: {summary}")
    for text in advice:
        found.add_note(text)
    return found


def _file_of(thing: type) -> str | None:
    """A class of graphgate's own is no plug-in's."""
    if re.match(r"graphgate(_rtl|_sim)?\.", f"{thing.__module__}."):
        return None
    try:
        return inspect.getsourcefile(thing)
    except (OSError, TypeError):
        return None
