"""Calls between two daemons through the real osmo-stp. It needs SCTP in the kernel."""

import signal
from pathlib import Path

from harness.signalling import EAST, WEST, FacingCase, OsmoStp
from harness.stage import wait_until


class ThroughOsmoStp(FacingCase):
    def setUp(self):
        self.require("osmo-stp")
        if not Path("/proc/net/sctp").exists():
            self.skipTest("this kernel has no SCTP")

    def start_through(self, stp, keys="", transport="sctp"):
        self.start_sites(*(
            f"{keys}routing_context: {code}, links: [{stp.link(code, transport=transport)}]"
            for code in (WEST, EAST)))

    def assert_loss_of_east_is_announced(self):
        self.east.await_idle()
        self.east.daemon.stop()
        wait_until("DUNA has come", lambda: self.west.links()["stp"]["destinations"] == [
            {"point_code": EAST, "state": "unavailable"}])
        self.assertEqual(self.west.links()["stp"]["state"], "active")
        self.west.await_ready(False)

    def test_when_the_builtin_stack_registers_then_calls_pass(self):
        stp = OsmoStp(self.stage, registration=True)
        self.start_sites(*(
            f"registration: true, links: [{stp.link(code)}]" for code in (WEST, EAST)))
        self.assert_calls_pass()
        contexts = {site.links()["stp"]["routing_context"] for site in (self.west, self.east)}
        self.assertEqual(len(contexts - {None}), 2)

    def test_when_the_stack_is_osmocom_then_calls_pass(self):
        self.start_through(OsmoStp(self.stage), "stack: osmocom, ")
        self.assert_calls_pass()
        self.assert_loss_of_east_is_announced()

    def test_when_the_transport_is_sctp_over_udp_then_calls_pass(self):
        udp_port = Path("/proc/sys/net/sctp/udp_port")
        if not udp_port.exists() or udp_port.read_text() != "9899\n":
            self.skipTest("net.sctp.udp_port is not 9899")
        self.start_through(OsmoStp(self.stage), transport="sctp-udp")
        self.assert_calls_pass()
        self.assert_loss_of_east_is_announced()

    def test_when_one_of_two_transfer_points_dies_under_traffic_then_no_answered_call_drops(self):
        one, two = OsmoStp(self.stage), OsmoStp(self.stage)
        self.start_sites(*(
            f"routing_context: {code}, links: [{one.link(code, 'one')}, {two.link(code, 'two')}]"
            for code in (WEST, EAST)))
        self.expect_status(one.process, -signal.SIGKILL)
        self.assert_calls_survive(lambda: one.process.send_signal(signal.SIGKILL))
