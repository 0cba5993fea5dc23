"""The one list of buses that a core can be wrapped for."""

from .video import VideoWrapper
from .wrapper import Wrapper

BUSES: dict[str, type[Wrapper]] = {wrapper.name: wrapper for wrapper in (VideoWrapper,)}
