"""What can go wrong between a core and a board."""


class BoardError(RuntimeError):
    """A toolchain, a programmer or a board failed."""


class DoesNotFit(BoardError):
    """The design needs `excess` times what the device has of some resource."""

    def __init__(self, message: str, excess: float) -> None:
        super().__init__(message)
        self.excess = excess


class MissesTiming(BoardError):
    """The routed design is too slow for the board's clock, and `reached` so many MHz.

    If it misses hold time, which no slower clock would mend, that is None.
    """

    def __init__(self, message: str, reached: float | None = None) -> None:
        super().__init__(message)
        self.reached = reached


class UnusableBoard(BoardError):
    """What the user named is no board that can be built for, or loaded in that way."""
