"""Calls through Kamailio with SIP over SCTP (RFC 4168). It needs SCTP in the kernel."""

from pathlib import Path

from harness.basic_calls import BasicCalls
from harness.case import Case
from harness.proxy import NtaBehindKamailio
from harness.stage import HOST


class OverKernelSctp(BasicCalls, Case):
    def setUp(self):
        if not Path("/proc/net/sctp").exists():
            self.skipTest("this kernel has no SCTP")
        gateway = self.site(protocol="sip", sip_transport="sctp")
        self.peer = NtaBehindKamailio(self, gateway.peer_port, gateway.sip_port, "sctp")
        self.start(gateway)

    def await_delivery(self, *kinds):
        """Kamailio gets each from one side or the other; the gateway has no transport but SCTP."""
        for kind in kinds:
            self.peer.kamailio.await_output(f": {kind} over ")

    def assert_one_call(self, direction, **fields):
        super().assert_one_call(
            direction, sip_peer=f"sctp:{HOST}:{self.gateway.peer_port}", **fields)
        self.assertIn("INVITE over sctp", self.peer.kamailio.output())
