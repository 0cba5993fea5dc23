"""The one list of buses that a core can be wrapped for."""

from .bytestream import StreamWrapper, WordsWrapper
from .camera import CameraWrapper
from .mapped import AxiLiteWrapper, WishboneWrapper
from .video import VideoWrapper
from .wrapper import Wrapper

BUSES: dict[str, type[Wrapper]] = {
    wrapper.name: wrapper
    for wrapper in (
        StreamWrapper,
        AxiLiteWrapper,
        WishboneWrapper,
        VideoWrapper,
        CameraWrapper,
        WordsWrapper,
    )
}
