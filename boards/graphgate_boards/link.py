"""The host's side of the serial link. It moves packets, and knows nothing of graphs."""

import errno
import json
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import serial

from .errors import BoardError
from .protocol import (
    COUNT_BYTES,
    DONE,
    HELLO,
    KNOWN_VERSIONS,
    LAST,
    PAYLOAD,
    STREAMED,
    frame,
    unframe,
)
from .window import Job, Window

#: How long each try waits in silence, in seconds: for a greeting, and for any other request.
GREETING_WAITS = (0.5, 1.0, 2.0, 4.0)
WAITS = (1.0, 2.0, 4.0, 8.0)
DAMAGED_TRIES = 40
_SETTLE_SECONDS = 0.05  # longer than a USB serial adapter holds bytes back
_DOUBTFUL_SECONDS = 0.2  # longer than that and a busy board's patience together
_NOISE_BYTES = 8 * PAYLOAD  # more than the replies to a few repeated requests
_DESCRIPTION_BYTES = 1 << 16


@dataclass(frozen=True)
class Answer:
    """The times count from the packet's first beat."""

    beats: list[int]
    status: int
    last_in: int
    first_out: int
    last_out: int
    counters: dict[str, int]


class Link:
    """A greeted board. `about` is its description, and `retries` counts repeated requests.

    `clock` tells the time in seconds, which for a simulated port is the simulation's.
    """

    def __init__(self, port: serial.Serial, clock: Callable[[], float] = time.monotonic) -> None:
        self.port, self.name, self._clock = port, port.name, clock
        self.retries = 0
        self._sequence = os.urandom(1)[0]  # unlikely to be that of a reply left from before
        self._streamed_replies = 0
        self._chunk = PAYLOAD
        self._heard = b""
        self.about = self._greet()

    def _greet(self) -> dict[str, Any]:
        self._streamed_replies = 0
        text, done, _ = self._ask(HELLO, b"", GREETING_WAITS)
        for _ in range(_DESCRIPTION_BYTES // PAYLOAD):
            if done:
                break
            more, done, _ = self._ask(0, b"", WAITS)
            text += more
        try:
            about = json.loads(text)
            version = about["protocol"]
        except (ValueError, KeyError, TypeError):
            raise BoardError(f"the board on {self.name} does not describe itself") from None
        if version not in KNOWN_VERSIONS:
            raise BoardError(
                f"the board on {self.name} speaks link protocol {version!r}, and this graphgate "
                f"knows only those up to {max(KNOWN_VERSIONS)}; upgrade graphgate, or build and "
                "flash the board again"
            )
        return about

    def exchange(self, packet: list[int], bound: int) -> Answer:
        """Send a packet and collect its answer. A core that runs past `bound` cycles has hung."""
        return self.exchange_all([packet], [bound])[0]

    def exchange_all(self, packets: Sequence[list[int]], bounds: Sequence[int]) -> list[Answer]:
        """The same for several packets, which need not wait for each other's answers."""
        size = self.about["in_bytes"]
        jobs = [
            Job(b"".join(beat.to_bytes(size, "little") for beat in packet), bound)
            for packet, bound in zip(packets, bounds, strict=True)
        ]
        for number, job in enumerate(jobs):
            if not job.done and self.about["protocol"] > 1:
                self._stream(jobs[number:])
            if not job.done:
                self._stop_and_wait(job)
        return [self._parse(bytes(job.answer)) for job in jobs]

    def _stream(self, jobs: list[Job]) -> None:
        """Keep many requests in flight. If a reply is lost, leave the core reset for another try.

        The board has no memory in which to keep a window's worth of replies.
        """
        window = Window(
            jobs, self._sequence, self._streamed_replies, self.about["slots"], self.port.baudrate
        )
        quiet_since, noise = self._clock(), 0
        while not (window.finished or window.broken):
            if request := window.next_request():
                self.port.write(frame(request))
            chunk = self.port.read(self.port.in_waiting or (0 if request else 1))
            if chunk or request:
                quiet_since, noise = self._clock(), noise + len(chunk)
            *frames, self._heard = (self._heard + chunk).split(b"\0")
            for wire in filter(None, frames):
                if job := window.hear(wire):
                    noise = 0
                    self._watch(job)
            patience = _DOUBTFUL_SECONDS if window.doubtful else WAITS[0]
            silence = self._clock() - quiet_since - window.seconds_in_flight
            if silence > patience or noise > _NOISE_BYTES:
                break
        self.retries += window.rewinds
        self._sequence, self._streamed_replies = window.latest_sequence, window.replies
        if not window.finished:
            self.retries += 1
            self._greet()

    def _stop_and_wait(self, job: Job) -> None:
        """One request at a time, which gets through almost any noise."""
        job.begin_again()
        sent = 0
        while not job.done:
            chunk = job.data[sent : sent + self._chunk]
            flags = LAST if chunk and sent + len(chunk) == len(job.data) else 0
            more, done, taken = self._ask(flags, chunk, WAITS)
            job.take(more, done=done, idle=not (taken or more))
            sent += taken
            self._watch(job)

    def _watch(self, job: Job) -> None:
        spent = job.idle_replies * self.about["patience"]
        if spent > job.bound or len(job.answer) > (job.bound + 64) * self.about["out_bytes"]:
            raise BoardError(f"the core on {self.name} hung: no answer in {job.bound:,} cycles")

    def _parse(self, data: bytes) -> Answer:
        names, width = self.about["counters"], self.about["out_bytes"]
        end = len(data) - 1 - COUNT_BYTES * (3 + len(names))
        if end <= 0 or end % width:
            raise BoardError(f"the answer from {self.name} is not a whole number of beats")
        last_in, first_out, last_out, *counts = _numbers(data[end + 1 :], COUNT_BYTES)
        counters = dict(zip(names, counts, strict=True))
        return Answer(
            _numbers(data[:end], width), data[end], last_in, first_out, last_out, counters
        )

    def _ask(self, flags: int, payload: bytes, waits: tuple[float, ...]) -> tuple[bytes, bool, int]:
        """A reply's payload, whether it ends an answer, and how much of `payload` was taken."""
        self._sequence = (self._sequence + 1) % 256
        silences = damaged = 0
        while silences < len(waits) and damaged < DAMAGED_TRIES:
            wire = frame(bytes([self._sequence, flags]) + payload)
            self.port.write(wire)
            body, noisy = self._listen(waits[silences] + len(wire) * 10 / self.port.baudrate)
            if body is not None:
                self._chunk = min(PAYLOAD, self._chunk + 8)
                return body[:-3], bool(body[-2] & DONE), body[-1]
            self.retries += 1
            damaged, silences = damaged + noisy, silences + (not noisy)
            # Shorter frames get through more often. Whichever try the board took, it says how much.
            self._chunk = max(16, self._chunk // 2)
            if len(payload) > self._chunk:
                payload, flags = payload[: self._chunk], flags & ~LAST
        if damaged:
            raise BoardError(
                f"no good reply from {self.name} in {damaged + silences} tries: frames arrive "
                "damaged. Check the cable, that --baud is the build's, and that the board has "
                "a graphgate bitstream and was not reset"
            )
        raise BoardError(
            f"no reply from {self.name} in {silences} tries. Check that it is the board's UART, "
            "that the board has a graphgate bitstream, and that --baud is the build's"
        )

    def _listen(self, seconds: float) -> tuple[bytes | None, bool]:
        """The awaited reply, if it comes before `seconds` of silence; and whether noise came."""
        noisy, count = False, 0
        quiet_since = began = self._clock()
        while count < _NOISE_BYTES and self._clock() - began < seconds + max(WAITS):
            chunk = self.port.read(max(1, self.port.in_waiting))
            if chunk:
                quiet_since, count = self._clock(), count + len(chunk)
            elif self._clock() - quiet_since > (0 if noisy and not self._heard else seconds):
                break
            *frames, self._heard = (self._heard + chunk).split(b"\0")
            for body in map(unframe, filter(None, frames)):
                if body is None or len(body) < 3:
                    noisy = True
                elif body[-2] & STREAMED:
                    count = 0  # from before a hello, which is on its way
                elif body[-3] == self._sequence:
                    return body, noisy
        noisy, self._heard = noisy or count >= _NOISE_BYTES, b""
        return None, noisy


def _numbers(data: bytes, width: int) -> list[int]:
    return [int.from_bytes(data[k : k + width], "little") for k in range(0, len(data), width)]


@contextmanager
def connect(name: str, baud: int) -> Iterator[Link]:
    """Open a serial port and greet the board on it, which resets its core."""
    try:
        port = serial.Serial(name, baud, timeout=_SETTLE_SECONDS, write_timeout=5, exclusive=True)
    except (OSError, ValueError, OverflowError) as error:
        raise BoardError(f"cannot open {name}: {_reason(error)}") from None
    with port:
        # An FTDI bridge holds a short reply for 16 ms, or with this for 1 ms. Only Linux can ask.
        with suppress(AttributeError, NotImplementedError, OSError, ValueError):
            port.set_low_latency_mode(True)
        try:
            yield Link(port)
        except OSError as error:
            raise BoardError(f"lost the board on {name}: {_reason(error)}") from None


def _reason(error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number == errno.EACCES:
        return "permission denied; on Linux, join the group that owns it, usually dialout"
    if number in (errno.EAGAIN, errno.EBUSY):
        return "another program is using it"
    return os.strerror(number) if number else str(error)
