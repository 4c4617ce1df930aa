"""Two daemons back to back, with both SIP-I and M3UA on SCTP over UDP."""

from harness import isup
from harness.case import Case
from harness.sctp_path import STAND_IN, SctpPath
from harness.site import tally
from harness.watching import await_records


class BackToBack(Case):
    def setUp(self):
        self.sites = first, second = [
            self.site(name=name, sip_transport="sctp-udp", link="sctp-udp") for name in "ab"]
        first.peer_port, second.peer_port = second.sip_port, first.sip_port

    def call_each_way(self):
        for site in self.sites:
            site.start("--hold", 0, "--answer-delay", 0.05)
        for count, caller in enumerate(self.sites, 1):
            caller.exchange.type("call 405550199")
            for site in self.sites:
                record = await_records(site.records, count)[-1]
                self.assertEqual((record["answered"], record["cause"]), (True, 16))
                site.await_idle()
            caller.exchange.type("totals")
            self.assertEqual(tally(caller.exchange, "placed"), (1, 1, 0))

    def test_when_each_side_calls_then_both_calls_complete(self):
        self.call_each_way()

    def test_when_tshark_reads_the_path_then_each_message_is_as_rfc_4168_wants_it(self):
        self.require("tshark")
        path = SctpPath(self.stage, *(site.sip_port for site in self.sites))
        for site in self.sites:
            site.peer = f"sctp-udp:{STAND_IN}:{{port}}"
        self.call_each_way()
        path.await_copies(b" BYE\r\n", 4)

        found = path.read(
            "_ws.malformed", "sctp.checksum.status", "sctp.data_payload_proto_id", "sctp.data_sid",
            "sctp.data_u_bit", "sip.Method", "sip.Status-Code", "sip.Via.transport",
            "isup.message_type")
        self.assertEqual(found["_ws.malformed"], [])
        self.assertEqual(set(found["sctp.checksum.status"]), {"1"})
        # RFC 4168 5.1
        self.assertEqual(set(found["sctp.data_payload_proto_id"]), {"0"})
        self.assertEqual({int(stream, 0) for stream in found["sctp.data_sid"]}, {0})
        self.assertEqual(set(found["sctp.data_u_bit"]), {"1"})
        self.assertEqual(set(found["sip.Via.transport"]), {"SCTP"})
        self.assertEqual(found["sip.Method"].count("INVITE"), 2)
        self.assertEqual(found["sip.Method"].count("BYE"), 2)
        self.assertEqual(set(found["sip.Method"]), {"INVITE", "ACK", "BYE"})
        self.assertEqual(set(found["sip.Status-Code"]) - {"100"}, {"180", "200"})
        self.assertEqual(set(map(int, found["isup.message_type"])),
                         {isup.IAM, isup.ACM, isup.ANM, isup.REL, isup.RLC})
