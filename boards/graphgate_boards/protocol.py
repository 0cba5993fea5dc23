"""The link protocol's constants and frames. docs/boards.md is its specification."""

import zlib

from cobs import cobs

VERSION = 2
#: Of the boards that the host can talk to. Version 1 has no streamed requests.
KNOWN_VERSIONS = (1, 2)
DEFAULT_BAUD = 115_200

#: The most payload in a frame. With the other fields it stays within one COBS block.
PAYLOAD = 240
CRC_BYTES = 4
#: The width of each cycle count and counter in an answer's footer.
COUNT_BYTES = 4

# The flags of a request,
HELLO = 1
LAST = 2
# of a reply,
DONE = 1
SERVED = 2
# and of both.
STREAMED = 4

#: Between two zeros, what a board says of a request that it cannot use.
COMPLAINT = b"\1"


def frame(body: bytes) -> bytes:
    """`body` as it goes over the wire."""
    return b"\0" + cobs.encode(body + zlib.crc32(body).to_bytes(CRC_BYTES, "little")) + b"\0"


def unframe(wire: bytes) -> bytes | None:
    """The body of what stood between two zeros, or None if it is damaged."""
    try:
        data = cobs.decode(wire)
    except cobs.DecodeError:
        return None
    body, crc = data[:-CRC_BYTES], data[-CRC_BYTES:]
    return body if body and zlib.crc32(body) == int.from_bytes(crc, "little") else None
