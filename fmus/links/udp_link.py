"""Link to a rig over UDP: in each step one frame goes out with the inputs, and one comes back with the outputs.

Equations
---------

In lock-step the link waits for the answer to its own frame, and sends that again ten times within `timeout`. Otherwise
it never waits, and takes the newest answer that has come. Frames from any other address than the rig's are not seen.

Assumptions
-----------

The frames are neither encrypted nor signed, so leave loopback only on a network that you trust.

Typical use
-----------

A controller or a rig in the loop, as in `refrigerator_hil`.

Validation
----------

Comparative: a thermostat in its own process switches as the built-in one does. No physical rig was used.

References
----------

None.
"""

import socket
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from time import monotonic, sleep

from thermofmu.links.frames import SEQUENCES, Frame, decode, encode
from thermofmu.links.link import Link
from thermofmu.model import Choice, Parameter, State
from thermofmu.model.errors import SimulationError

_RECENT = 64  # frames
_FLOOD = 1000  # frames that one step reads at most, once its time is up


class UdpLink(Link):
    bind = Choice("127.0.0.1", "This computer's address on the rig's network")
    local_port = Parameter(0.0, "1", "Port to answer to; 0 takes any free one", min=0, max=65535)

    resent = State("1", "Frames sent again for want of an answer", start=0.0, nominal=1)

    _socket: socket.socket | None = None

    def _connected(self) -> socket.socket:
        if self._socket is None:
            self._socket = socket.socket(socket.AF_INET6 if ":" in self.bind else socket.AF_INET, socket.SOCK_DGRAM)
            self._seen: deque[int] = deque(maxlen=_RECENT)
            try:
                self._socket.bind((self.bind, int(self.local_port)))
                self._socket.connect((self.host, int(self.port)))
            except OSError as error:
                self.__exit__()
                raise SimulationError(
                    f"{self.host} cannot be reached from {self.bind}, port {self.local_port:g} ({error.strerror}). "
                    "Check `host`, `bind` and `local_port`"
                ) from None
        return self._socket

    def exchange(self, values: Sequence[float], patience: float) -> Sequence[float] | None:
        link, self.sent = self._connected(), self.sent + 1
        sequence, began, answer = int(self.sent) % SEQUENCES, monotonic(), None
        frame = encode(Frame(sequence, self._seen[-1] if self._seen else 0, self.time, values))
        for attempt in range(10 if patience else 1):
            self.resent += attempt > 0
            with suppress(OSError):  # no rig yet, or a full buffer: the same as a lost frame
                link.send(frame)
            answer = self._listen(link, sequence if patience else None, began + patience * (attempt + 1) / 10)
            if answer is not None:
                break
        self.lost += bool(patience and answer is None)
        return answer

    def _listen(self, link: socket.socket, wanted: int | None, until: float) -> Sequence[float] | None:
        """The answer to the frame `wanted`, or with None the newest that has come."""
        newest, overtime = None, 0
        while overtime < _FLOOD:
            left = max(until - monotonic(), 0.0)
            overtime += not left
            link.settimeout(left)
            try:
                frame = self._fresh(link.recv(65535))
            except (TimeoutError, BlockingIOError):
                break
            except OSError:  # nothing listens at the rig's port
                sleep(min(left, 0.01))
                continue
            if frame and wanted is None:
                newest = frame.values
            elif frame and frame.answers == wanted:
                return frame.values
            elif frame:
                self.late += 1
        return newest

    def _fresh(self, data: bytes) -> Frame | None:
        """The frame, if it is sound and newer than all before. After a silence the rig may have begun to count anew."""
        frame = decode(data, len(self.received_names))
        if frame is None:
            self.malformed += 1
            return None
        ahead = (frame.sequence - self._seen[-1]) % SEQUENCES if self._seen else 1
        current = (int(self.sent) - frame.answers) % SEQUENCES < _RECENT
        if self.silent and current and ahead >= SEQUENCES // 2:
            self._seen.clear()
        elif frame.sequence in self._seen:
            self.repeated += 1
            return None
        elif ahead >= SEQUENCES // 2:
            self.late, self.lost = self.late + 1, max(self.lost - 1, 0)
            return None
        else:
            self.lost += ahead - 1
        self._seen.append(frame.sequence)
        return frame

    def __exit__(self, *exception: object) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None
