"""Which streamed requests the host may send, and what their replies mean. It does no I/O."""

from dataclasses import dataclass, field

from .protocol import COMPLAINT, DONE, LAST, PAYLOAD, SERVED, STREAMED, unframe

# Twice what an FTDI bridge holds a reply back.
_ROUND_TRIP_SECONDS = 0.032
# Far below 128, so that the board can tell a repeated request from one that follows a gap.
_MOST_IN_FLIGHT = 96
_FRAME_BITS = 10 * (PAYLOAD + 9)


@dataclass
class Job:
    """A packet's bytes, and its answer so far. `bound` is in cycles."""

    data: bytes
    bound: int
    answer: bytearray = field(default_factory=bytearray)
    #: Those that said only that the core is busy.
    idle_replies: int = 0
    done: bool = False

    def take(self, payload: bytes, *, done: bool, idle: bool) -> None:
        self.answer += payload
        self.idle_replies += idle
        self.done = done

    def begin_again(self) -> None:
        self.answer, self.idle_replies = bytearray(), 0


@dataclass(frozen=True)
class _Request:
    job: Job
    start: int

    @property
    def last(self) -> bool:
        return self.start + PAYLOAD >= len(self.job.data)


class Window:
    """Go-back-N over the requests for some jobs.

    The board takes requests only in order. It complains of a gap once it has served all before
    it, and the host then goes back to there. `sequence` is that of the latest request before
    these, and `replies` counts the streamed replies since the hello.
    """

    def __init__(self, jobs: list[Job], sequence: int, replies: int, slots: int, baud: int) -> None:
        self._requests = [
            _Request(job, k) for job in jobs for k in range(0, len(job.data), PAYLOAD)
        ]
        self._first, self._slots, self._baud = sequence + 1, slots, baud
        self._size = min(_MOST_IN_FLIGHT, 3 + int(_ROUND_TRIP_SECONDS * baud / _FRAME_BITS))
        self._served = self._sent = self._furthest = 0
        self._rewound_at: int | None = None
        self.replies, self.rewinds = replies, 0
        #: A reply was lost, and with it perhaps a part of an answer.
        self.broken = False
        #: Something has gone wrong since the latest good reply, so silence means trouble.
        self.doubtful = False

    @property
    def finished(self) -> bool:
        return self._served == len(self._requests)

    @property
    def latest_sequence(self) -> int:
        return (self._first + self._furthest - 1) % 256

    @property
    def seconds_in_flight(self) -> float:
        """How long the line may be busy with what has been written."""
        return (self._furthest - self._served) * _FRAME_BITS / self._baud

    def next_request(self) -> bytes | None:
        """The body of a request that may be sent now."""
        if self._sent == len(self._requests) or self._sent - self._served >= self._size:
            return None
        # A packet's last request keeps its slot until the whole answer has left.
        if any(r.last for r in self._requests[self._served : max(0, self._sent - self._slots + 1)]):
            return None
        request, sequence = self._requests[self._sent], (self._first + self._sent) % 256
        self._sent += 1
        self._furthest = max(self._furthest, self._sent)
        header = bytes([sequence, STREAMED | LAST * request.last])
        return header + request.job.data[request.start : request.start + PAYLOAD]

    def hear(self, wire: bytes) -> Job | None:
        """Take what stood between two zeros. Returns the job, if it was a reply for one."""
        if self.broken or self.finished:
            return None
        if wire == COMPLAINT:
            # Each request in flight after a gap brings a complaint; only the first is news.
            if self._rewound_at != self._served:
                self._sent = self._rewound_at = self._served
                self.rewinds += 1
            self.doubtful = True
            return None
        body = unframe(wire)
        if body is None or len(body) < 3:
            self.doubtful = True
            return None
        payload, (sequence, flags, count) = body[:-3], body[-3:]
        if not flags & STREAMED:
            return None  # a repeat of an earlier reply
        if (sequence, count) != ((self._first + self._served) % 256, self.replies):
            self.broken = True
            return None
        job = self._requests[self._served].job
        job.take(payload, done=bool(flags & DONE), idle=not (payload or flags & SERVED))
        self.replies, self.doubtful = (count + 1) % 256, False
        if flags & SERVED:
            self._served += 1
            self._sent = max(self._sent, self._served)
        return job
