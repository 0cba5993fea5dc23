"""A serial line with faults: a second pseudo-terminal, relayed to the board's."""

import os
import select
import threading
import tty
from contextlib import contextmanager


@contextmanager
def relay(path, to_board=bytes, to_host=bytes):
    """Yields a port like `path`, whose bytes pass through the two functions."""
    board = os.open(path, os.O_RDWR | os.O_NOCTTY)
    near, far = os.openpty()
    tty.setraw(far)
    stop = threading.Event()

    def carry():
        while not stop.is_set():
            for end in select.select([near, board], [], [], 0.02)[0]:
                other, spoil = (board, to_board) if end == near else (near, to_host)
                os.write(other, spoil(os.read(end, 4096)))

    thread = threading.Thread(target=carry)
    thread.start()
    try:
        yield os.ttyname(far)
    finally:
        stop.set()
        thread.join()
        for end in (board, near, far):
            os.close(end)


class SpoiltBridge:
    """The same for a simulated bridge."""

    def __init__(self, bridge, to_board=bytes, to_host=bytes):
        self._bridge = bridge
        self.write = lambda data: bridge.write(to_board(data))
        self.read = lambda count: to_host(bridge.read(count))

    def __getattr__(self, name):
        return getattr(self._bridge, name)


class Spoiler:
    """Drops or flips the bytes at given places in a stream, and counts its hits."""

    def __init__(self, drop=(), flip=()):
        self.drop, self.flip, self.place, self.hits = drop, flip, 0, 0

    def __call__(self, data):
        out = bytearray()
        for byte in data:
            self.hits += self.place in self.drop or self.place in self.flip
            if self.place not in self.drop:
                out.append(byte ^ (1 << self.place % 8) * (self.place in self.flip))
            self.place += 1
        return bytes(out)
