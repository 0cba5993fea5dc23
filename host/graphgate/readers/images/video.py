"""The frames of a video file, through PyAV."""

import io
from typing import Any

from ...support.errors import ToolError
from ..source import Source
from .grey import GreyImage, Tally, from_channels

MAGIC = (
    rb"(?s)....(?:ftyp(?!avi[fs]|hei[cx]|m[is]f1)|moov|mdat|wide)|\x1aE\xdf\xa3|RIFF....AVI "
    rb"|YUV4MPEG2|\0\0\x01\xba"
)
# No playlist, and nothing else that would have FFmpeg open another file or an address.
_ONLY_THE_FILE = {
    "format_whitelist": "mov,matroska,avi,yuv4mpegpipe,mpeg",
    "protocol_whitelist": "",
}
_MICROSECONDS = 1_000_000


def read(source: Source) -> list[GreyImage]:
    try:
        import av
    except ImportError:
        raise ToolError(f"{source.name} is a video; pip install 'graphgate[video]'") from None

    with av.open(io.BytesIO(source.data), container_options=_ONLY_THE_FILE) as container:
        if not container.streams.video:
            raise source.error(None, "it has no video")
        stream = container.streams.best("video")
        size = stream.codec_context.width or 1, stream.codec_context.height or 1
        Tally(source.name).add(*size, stream.frames or 1)
        found: list[GreyImage] = []
        tally, packets, end = Tally(source.name), 0, 0.0
        for packet in container.demux():
            if packet.pts is not None:
                end = max(
                    end, float((packet.pts + 1.5 * (packet.duration or 0)) * packet.time_base)
                )
            if packet.stream is not stream:
                continue
            packets += packet.size > 0
            for frame in packet.decode():
                if packet.is_corrupt or frame.is_corrupt:
                    raise OSError(f"frame {len(found):,} cannot be decoded")
                tally.add(frame.width, frame.height)
                found.append(_grey(source.name, frame))
        # FFmpeg takes the end of the file for the end of the video.
        is_early = end * _MICROSECONDS < (container.duration or 0)
        if not found or (is_early if not stream.frames else packets < stream.frames):
            raise OSError(f"it ends after {len(found):,} frames")
    return found


def _grey(name: str, frame: Any) -> GreyImage:
    """Grey keeps its values. Of YUV the luma is taken, from black to white as a player shows it."""
    import numpy as np

    form = frame.format
    is_deep = form.components[0].bits > 8
    if form.name.startswith("gray"):
        plane, kind = (
            frame.planes[0],
            np.dtype(f"{'>' if form.is_big_endian else '<'}u{1 + is_deep}"),
        )
        if form.components[0].bits > 16:
            raise OSError(f"its pixels are {form.name}, which is not read")
        rows = np.frombuffer(plane, kind, frame.height * plane.line_size // kind.itemsize)
        pixels = rows.reshape(frame.height, -1)[:, : frame.width].copy()
    elif form.is_rgb or form.has_palette:
        pixels = frame.to_ndarray(format="rgb48le" if is_deep else "rgb24")
    else:
        pixels = frame.to_ndarray(format="gray16le" if is_deep else "gray")
    turns = round(frame.rotation / 90) % 4
    notes = ["the video was turned upright, as its file says"] * bool(turns)
    return from_channels(name, np.atleast_3d(np.rot90(pixels, turns)), notes=notes)
