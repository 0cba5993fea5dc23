"""What every bus wrapper is."""

from typing import Any, ClassVar

from amaranth import Module

from ..core import Core
from ..internals import maybe_unused
from ..status import Status
from .aligned import Aligned
from .packer import STATUS_BYTES, AlignedPacker, Packer, check_width
from .ports import AXI, Clocking, Port, axis
from .verilog import Forecast, convert, exporting

PACKED_ANSWER = (
    "An answer leaves as one packet of bytes, lowest first: its beats with no gaps, zeros up to a "
    f"multiple of {STATUS_BYTES} bytes, then the status as a {8 * STATUS_BYTES}-bit little-endian "
    "number. `m_axis_tkeep` marks the bytes of the last word; all other words are full."
)
_ALIGNED = "Each beat is padded with zeros to whole words, and so leaves at once."
_UNALIGNED = (
    "A beat's last bytes wait until the next beat fills their word; `--aligned` avoids that."
)


class Wrapper:
    """A core behind a bus with words of `width` bits. If `aligned`, answer beats fill whole words.

    A subclass raises `ParameterError` for a core or a width that it cannot take, and builds
    `module` and `ports` in its constructor.
    """

    #: What `--bus` calls it.
    name: ClassVar[str]
    default_width: ClassVar[int] = 32
    clocking: ClassVar[Clocking] = AXI
    #: Whether it can mark the bytes of a word. If not, every beat fills whole words, both ways.
    has_keep: ClassVar[bool] = True

    def __init__(self, core: Core, width: int | None = None, *, aligned: bool = False) -> None:
        self.width, self.aligned = self.default_width if width is None else width, aligned
        check_width(self.width)
        self._bare_core = core
        self.core = Aligned(core, self.width, both=not self.has_keep) if aligned else core
        self.module = Module()
        maybe_unused(self.module)
        self.ports: list[Port] = []

    @property
    def statuses(self) -> tuple[Status, ...]:
        return self.core.statuses

    def input_rules(self) -> str:
        """For the datasheet: how a problem is sent."""
        raise NotImplementedError

    def output_rules(self) -> str:
        """For the datasheet: how the core's answers are received."""
        return f"{PACKED_ANSWER} {_ALIGNED if self.aligned else _UNALIGNED}"

    def answer_bytes(self, beats: int) -> int:
        """The length of the packet that carries an answer of so many beats."""
        body = beats * self.core.output_format.width // 8
        status = STATUS_BYTES if self.has_keep else self.width // 8
        return body + -body % STATUS_BYTES + status

    def to_verilog(self, name: str, forecast: Forecast | None = None) -> str:
        with exporting(name, self._bare_core) as library:
            return convert(self.module, name, self.ports, self.clocking, library, forecast)

    def make_packer(self, *, registered: bool = True) -> Packer | AlignedPacker:
        """For the core's answers. Unless `registered`, its outputs may come through logic."""
        beat = self.core.output_format.layout
        if self.aligned and AlignedPacker.suits(beat, self.width):
            return AlignedPacker(beat, self.width, registered=registered)
        return Packer(beat, self.width)

    def add_word_output(self, words: Any) -> None:
        """The ports of a `Packer`'s output."""
        self.ports += axis(
            "m_axis",
            "one packet of bytes is one answer and its status",
            words,
            tdata=(words.p.data, "the answer's next bytes, lowest first"),
            **({"tkeep": (words.p.keep, "which of those bytes count")} if self.has_keep else {}),
            tlast=(words.p.last, "the answer's last word"),
        )
