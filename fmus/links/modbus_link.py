"""Link to a rig over Modbus TCP: in each step the inputs are written to holding registers, and the outputs read.

Equations
---------

The link is the client. Each value is an IEEE 754 number of two registers, the high word first. In lock-step one more
register follows the values on each side: the link writes a sequence number there, and reads until the rig has echoed
it.

Assumptions
-----------

Modbus has no authentication, so leave loopback only on a network that you trust.

Typical use
-----------

A controller or a rig in the loop, as in `refrigerator_hil` with `--set protocol=modbus`.

Validation
----------

Comparative: a thermostat in its own process switches as the built-in one does. No physical rig was used.

References
----------

None.
"""

import logging
import math
import struct
from collections.abc import Sequence
from time import monotonic, sleep
from typing import Any

from thermofmu.links.link import Link
from thermofmu.model import Parameter

_POLL = 2e-4  # seconds between two reads in lock-step


class ModbusLink(Link):
    requirements = ("pymodbus>=3.10",)

    device = Parameter(1.0, "1", "Unit identifier of the rig", min=0, max=255)
    write_address = Parameter(0.0, "1", "First register of the inputs, counted from 0", min=0, max=65535)
    read_address = Parameter(200.0, "1", "First register of the outputs, counted from 0", min=0, max=65535)
    reply_time = Parameter(0.1, "s", "Time on the clock that one request may take", min=1e-3, max=60)

    _client: Any = None
    _retry_at, _echoed = 0.0, 0

    def exchange(self, values: Sequence[float], patience: float) -> Sequence[float] | None:
        self.sent += 1
        sequence, deadline = int(self.sent - 1) % 65535 + 1, monotonic() + patience  # registers begin as 0
        limited = [max(min(value, 3.4e38), -3.4e38) for value in values]
        registers = [*struct.unpack(f">{2 * len(values)}H", struct.pack(f">{len(values)}f", *limited))]
        registers += [sequence] * self.lockstep
        written, count = not registers, 2 * len(self.received_names)
        while True:
            written = written or self._request("write_registers", self.write_address, values=registers) is not None
            if written and not count + self.lockstep:
                return []
            read = written and self._request("read_holding_registers", self.read_address, count=count + self.lockstep)
            if read and (answer := self._answer(read, count, sequence if patience else None)) is not None:
                return answer
            if monotonic() >= deadline:
                return None
            sleep(_POLL if read else 0.01)

    def _answer(self, registers: list[int], count: int, wanted: int | None) -> Sequence[float] | None:
        if len(registers) != count + self.lockstep:
            self.malformed += 1
            return None
        if self.lockstep and registers[count] != wanted:
            unchanged, self._echoed = registers[count] == self._echoed, registers[count]
            if unchanged or wanted:  # while the link waits, an old echo only means that the rig is not done
                self.repeated, self.late = self.repeated + (unchanged and not wanted), self.late + (not unchanged)
                return None
        self._echoed = registers[-1]
        values = struct.unpack(f">{count // 2}f", struct.pack(f">{count}H", *registers[:count]))
        if all(map(math.isfinite, values)):
            return values
        self.malformed += 1
        return None

    def _request(self, kind: str, address: float, **more: Any) -> list[int] | None:
        """The registers of the reply. A connection that has failed is tried again after `reply_time`."""
        from pymodbus.client import ModbusTcpClient
        from pymodbus.exceptions import ModbusException

        if monotonic() < self._retry_at:
            return None
        if self._client is None:
            logging.getLogger("pymodbus").addHandler(logging.NullHandler())  # the counters tell what it would print
            self._client = ModbusTcpClient(self.host, port=int(self.port), timeout=self.reply_time, retries=0)
        try:
            reply = getattr(self._client, kind)(int(address), device_id=int(self.device), **more)
        except (ModbusException, OSError):
            self.lost, self._retry_at = self.lost + 1, monotonic() + self.reply_time
            self._client.close()  # an answer that comes now must not pass for the next one
            return None
        self.malformed += reply.isError()
        return None if reply.isError() else reply.registers

    def __exit__(self, *exception: object) -> None:
        if self._client:
            self._client.close()
