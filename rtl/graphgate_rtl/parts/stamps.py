"""A piece of logic that a core repeats many times, exported as one module with many instances.

Amaranth works on every bit of every copy, which for a million flip-flops takes many minutes.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from amaranth import ClockDomain, ClockSignal, Instance, Module, Signal, Value
from amaranth.back import rtlil

Logic = Callable[[Module, Sequence[Value]], Sequence[Value]]


@dataclass
class Library:
    """The modules of one export, as RTLIL, and the widths of each one's outputs."""

    top: str
    owner: object
    texts: list[str] = field(default_factory=list)
    outputs: dict[str, list[int]] = field(default_factory=dict)


_library: ContextVar[Library | None] = ContextVar("library", default=None)


@contextmanager
def stamping(top: str, owner: object) -> Iterator[Library]:
    """While `owner` is exported as, or inside, the module `top`.

    Only its own logic is stamped: an instance would not obey an `EnableInserter` that a larger
    design had put around it.
    """
    token = _library.set(library := Library(top, owner))
    try:
        yield library
    finally:
        _library.reset(token)


def stamped(
    m: Module, owner: object, name: str, kind: str, logic: Logic, inputs: Sequence[Value]
) -> Sequence[Value]:
    """The outputs of a copy of `logic`, which has no reset and is the same for the same `kind`."""
    library = _library.get()
    if library is None or library.owner is not owner:
        m.submodules[name] = inner = Module()
        return logic(inner, inputs)
    module = f"{library.top}.{kind}"
    if module not in library.outputs:
        _add(library, module, logic, [len(value) for value in inputs])
    outputs = [Signal(width, name=f"{name}_out") for width in library.outputs[module]]
    m.submodules[name] = Instance(
        module,
        ("i", "clk", ClockSignal()),
        *(("i", f"i{k}", value) for k, value in enumerate(inputs)),
        *(("o", f"o{k}", value) for k, value in enumerate(outputs)),
    )
    return outputs


def _add(library: Library, module: str, logic: Logic, widths: list[int]) -> None:
    m, inputs = Module(), [Signal(width, name=f"i{k}") for k, width in enumerate(widths)]
    m.domains.sync = domain = ClockDomain(reset_less=True)
    values = logic(m, inputs)
    outputs = [Signal(len(value), name=f"o{k}") for k, value in enumerate(values)]
    m.d.comb += [port.eq(value) for port, value in zip(outputs, values, strict=True)]
    ports = [domain.clk, *inputs, *outputs]
    library.texts.append(rtlil.convert(m, module, ports=ports, emit_src=False))
    library.outputs[module] = [len(port) for port in outputs]
