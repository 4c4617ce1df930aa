"""PRACK, UPDATE, preconditions and session timers between SIPp and the running daemon."""

from harness.case import Case
from harness.sipp import SDP, Scenario


def sdp_with_status(status):
    return SDP + (f"a=curr:qos local {status}\na=curr:qos remote none\n"
                  "a=des:qos mandatory local sendrecv\na=des:qos optional remote sendrecv\n")


class Extensions(Case):
    def start_with(self, **settings):
        self.require("sipp")
        self.gateway = self.site(protocol="ims", **settings)
        self.gateway.start("--hold", 0, "--trace", self.gateway.trace)

    def test_when_caller_confirms_its_preconditions_then_the_exchange_gets_cot_and_answers(self):
        self.start_with(trunk_keys=["preconditions: send-cot"])
        sipp = Scenario(self.gateway, "+49305550100")
        sipp.invite(None, "Supported: 100rel, precondition, timer", "Session-Expires: 600",
                    sdp=sdp_with_status("none"))
        sipp.prack(2, sipp.expect_reliable(183, "a=conf:qos remote sendrecv"))
        sipp.expect(200, "CSeq: 2 PRACK")
        sipp.in_dialog("UPDATE", 3, sdp=sdp_with_status("sendrecv"))
        sipp.expect(200, "a=curr:qos remote sendrecv")
        sipp.prack(4, sipp.expect_reliable(180))
        sipp.expect(200, "CSeq: 4 PRACK")
        sipp.expect(200, "CSeq: 1 INVITE", "Session-Expires: 600;refresher=uac", "Require: timer")
        sipp.in_dialog("ACK", 1)
        sipp.in_dialog("BYE", 5)
        sipp.expect(200, "CSeq: 5 BYE")
        self.assertEqual(sipp.start().wait(), 0)
        self.assertRegex(self.gateway.trace.read_text(), "(?s)received IAM.*received COT.*sent ACM")

    def test_when_callee_rings_reliably_then_it_gets_a_prack(self):
        self.start_with(carrier_keys=["session_expires: 10min"])
        scenario = Scenario(self.gateway)
        scenario.expect("INVITE", "Supported: 100rel, timer, precondition", "Session-Expires: 600",
                        "a=curr:qos local sendrecv", "cpc=ordinary")
        invite = scenario.keep_transaction()
        scenario.respond("180 Ringing", "Require: 100rel", "RSeq: 41", sdp=SDP)
        scenario.expect("PRACK", "RAck: 41 1 INVITE")
        scenario.respond("200 OK", is_tagged=True)
        scenario.respond("200 OK", is_tagged=True, **invite)
        scenario.expect("ACK", "CSeq: 1 ACK")
        scenario.expect("BYE", "CSeq: 3 BYE")
        scenario.respond("200 OK", is_tagged=True)
        sipp = scenario.start()
        self.gateway.exchange.type("call 405550199")
        self.assertEqual(sipp.wait(), 0)
        self.gateway.await_trace("received RLC")
