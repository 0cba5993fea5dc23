"""One line of the catalogue."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from graphgate_rtl.core import Core
from graphgate_rtl.internals import maybe_unused
from graphgate_rtl.params import Parameter, ParameterError
from graphgate_rtl.parts.copies import COPIES, Copies

from ..feeds.base import Feed
from ..problems.base import Problem
from ..support.errors import InputError
from .makers import Maker
from .rounds import Rounds, within_bound


@dataclass(frozen=True, eq=False)
class Entry:
    """A core: a problem, an architecture, and how the one is fed to the other."""

    problem: Problem[Any, Any]
    arch: str
    core: type[Core]
    feed: Feed[Any]
    #: Where the algorithm is from, and what the hardware is, each in a few words.
    source: str
    summary: str
    #: The parameters that the tests use. `make test` and `verify` run the first set, so it is
    #: small, and odd where it can be.
    trials: tuple[Mapping[str, Any], ...] = ({"size": 7}, {"size": 2}, {"size": 16})
    #: The parameters that the benchmark places and routes, smallest first.
    measured: tuple[Mapping[str, Any], ...] = ()
    #: When it is taken without `--arch`. `picks.py` has the rules, and fills these in for ours.
    picked_up_to: int = 0
    picked_from: int = 0
    not_picked_with: tuple[str, ...] = ()
    implied: bool = False
    #: What `verify` holds the counter `rounds` to.
    rounds: Rounds = within_bound
    #: For a core that is made from a file.
    maker: Maker | None = None
    #: Looks for a plug-in's mistakes in a core that has just been made.
    inspect: Callable[[Core], None] = lambda core: None
    #: For a user who is about to wait minutes for a large one: what to take in its place.
    quicker: str = ""

    @property
    def title(self) -> str:
        return f"{self.problem.name} {self.arch}"

    @property
    def parameters(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in (*self.core.parameters, COPIES)}

    @property
    def defaults(self) -> dict[str, Any]:
        chosen = self.parameters.keys() - {self.sized_by} if self.maker else ()
        return {**dict.fromkeys(chosen), **self.core.defaults(), COPIES.name: 1}

    @property
    def sized_by(self) -> str:
        """The parameter that says what the core is for, and that the others must suit."""
        return self.maker.option if self.maker else "size"

    def files(self, core: Core, stem: str) -> dict[str, bytes]:
        """What a bundle or a build keeps of the file that `core` was made from, if it was."""
        return self.maker.files(core.params[self.sized_by], stem) if self.maker else {}

    def has_choices(self, options: Mapping[str, Any]) -> bool:
        """Whether it has each of the `options` that is a name, such as an `op`."""
        known = self.parameters
        return all(
            known[n].allows(v) for n, v in options.items() if n in known and known[n].choices
        )

    def to_json(self) -> dict[str, Any]:
        """One element of `list --json`."""
        defaults = self.defaults
        return {
            "problem": self.problem.name,
            "arch": self.arch,
            "input": self.feed.name,
            "source": self.source,
            "summary": self.summary,
            "class": f"{self.core.__module__}.{self.core.__qualname__}",
            "options": {
                name: {"doc": parameter.doc, "rule": parameter.rule, "default": defaults.get(name)}
                for name, parameter in self.parameters.items()
            },
        }

    def build(self, params: Mapping[str, Any]) -> Core:
        """The core, or an `InputError` that says which parameter it cannot take."""
        for name in params:
            if name not in self.parameters:
                takes = ", ".join(f"--{name}" for name in self.parameters)
                raise InputError(f"{self.title} has no option --{name}; it takes {takes}")
        for name in self.parameters.keys() - params.keys() - self.defaults.keys():
            raise InputError(f"{self.title} needs --{name}")
        own = dict(params)
        copies = own.pop(COPIES.name, 1)

        def make() -> Core:
            core = maybe_unused(self.core(**own))
            self.inspect(core)
            return core

        try:
            COPIES.check(copies)
            own = self.maker.keywords(own) if self.maker else own
            return make() if copies == 1 else maybe_unused(Copies(make, copies))
        except ParameterError as error:
            raise InputError(f"{self.title}: {error}") from None
