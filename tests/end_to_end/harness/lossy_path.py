"""A UDP path for SIP that loses the first copy of every message."""

import re

from .relay import Relay
from .stage import wait_until


def kind_of(datagram):
    """A method, or a status with its method: "BYE", "200 BYE"."""
    method = re.search(rb"(?mi)^CSeq: *\d+ +(\w+)", datagram)[1].decode()
    return f"{datagram[8:11].decode()} {method}" if datagram.startswith(b"SIP/2.0") else method


class LossyPath(Relay):
    """For one call. It loses every 100, so that the INVITE is repeated until a 180 has passed.

    `lost` and `passed` hold the kinds of the messages.
    """

    def __init__(self, stage, *ports):
        self.lost, self.passed = set(), set()
        self._seen = set()
        super().__init__(stage, *ports)

    def deliver(self, receiver, datagram):
        kind = kind_of(datagram)
        if (receiver, kind) in self._seen and not kind.startswith("100"):
            super().deliver(receiver, datagram)
            self.passed.add(kind)
        else:
            self._seen.add((receiver, kind))
            self.lost.add(kind)

    def await_passed(self, kind):
        wait_until(f"a second {kind} has passed", lambda: kind in self.passed)
