"""Calls in both directions between SIPp and the lab's exchange."""

from harness import isup
from harness.case import Case
from harness.sipp import SDP, Scenario
from harness.site import tally

PCMA = "m=audio [0-9]+ RTP/AVP 8"


def reason(cause):
    return f"Reason: Q\\.850; ?cause={cause}[^0-9]"


class Calls:
    """Runs with each of the `settings` below."""

    def setUp(self):
        self.require("sipp")
        self.gateway = self.site(**self.settings)
        self.gateway.start("--hold", 0, "--trace", self.gateway.trace)
        self.is_sip_i = self.gateway.protocol == "sip-i"

    def sipp_calls(self, national_number):
        sipp = Scenario(self.gateway, "+49" + national_number)
        sipp.invite(isup.SPEECH_IAM._replace(variable=(isup.number(national_number),)))
        return sipp

    def sipp_is_called(self):
        sipp = Scenario(self.gateway)
        category = "" if self.is_sip_i else ";cpc=ordinary"
        sipp.expect("INVITE", "^INVITE sip:\\+49405550199@", PCMA,
                    f"P-Asserted-Identity: .sip:\\+49305550100{category}@", isup=True)
        return sipp

    def exchange_calls(self, scenario):
        sipp = scenario.start()
        self.gateway.exchange.type("call 405550199")
        return sipp

    def assert_ladder(self, sipp, *expected):
        """What the exchange saw after the reset."""
        self.assertEqual(sipp.wait(), 0)
        self.gateway.await_trace(expected[-1])
        lines = [line.split(" ", 2)[2] for line in self.gateway.trace.read_text().splitlines()]
        self.assertEqual([line for line in lines if " GR" not in line], list(expected))

    def test_when_sipp_calls_then_the_exchange_answers(self):
        sipp = self.sipp_calls("305550100")
        sipp.expect(180, isup=True)
        sipp.expect(200, PCMA, isup=True)
        sipp.in_dialog("ACK", 1)
        sipp.in_dialog("BYE", 2, isup.rel(31))
        sipp.expect(200, "CSeq: 2 BYE")
        # Only the encapsulated REL has cause 31.
        cause = "31 normal, unspecified" if self.is_sip_i else "16 normal call clearing"
        self.assert_ladder(
            sipp.start(), "received IAM called=305550100 calling=405550199",
            "sent ACM subscriber free", "sent ANM", f"received REL cause={cause}", "sent RLC")

    def test_when_sipp_calls_a_busy_number_then_it_gets_486_with_the_cause(self):
        sipp = self.sipp_calls("305550017")
        sipp.expect(486, reason(17), isup=True)
        sipp.ack_failure()
        self.assert_ladder(sipp.start(), "received IAM called=305550017 calling=405550199",
                           "sent REL cause=17 user busy", "received RLC")

    def test_when_sipp_cancels_then_the_circuit_is_released(self):
        sipp = self.sipp_calls("305550019")
        sipp.expect(180)
        sipp.cancel("Reason: Q.850;cause=19")
        sipp.expect(200, "CSeq: 1 CANCEL")
        sipp.expect(487)
        sipp.ack_failure()
        self.assert_ladder(
            sipp.start(), "received IAM called=305550019 calling=405550199",
            "sent ACM subscriber free", "received REL cause=19 no answer from user", "sent RLC")

    def test_when_the_exchange_calls_then_sipp_answers(self):
        sipp = self.sipp_is_called()
        sipp.respond("180 Ringing", isup=isup.RINGING_ACM)
        sipp.respond("200 OK", sdp=SDP, isup=isup.Message(isup.ANM))
        sipp.expect("ACK")
        sipp.expect("BYE", reason(16), isup=True)
        sipp.respond("200 OK", isup=isup.Message(isup.RLC), is_tagged=True)
        self.assert_ladder(
            self.exchange_calls(sipp), "sent IAM called=405550199 calling=305550100",
            "received ACM subscriber free", "received ANM",
            "sent REL cause=16 normal call clearing", "received RLC")
        self.gateway.exchange.type("totals")
        self.assertEqual(tally(self.gateway.exchange, "placed"), (1, 1, 0))

    def test_when_sipp_is_busy_then_the_exchange_gets_the_cause(self):
        sipp = self.sipp_is_called()
        sipp.respond("486 Busy Here", "Reason: Q.850;cause=17", isup=isup.rel(17))
        sipp.expect("ACK")
        self.assert_ladder(self.exchange_calls(sipp), "sent IAM called=405550199 calling=305550100",
                           "received REL cause=17 user busy", "sent RLC")
        self.expect_status(self.gateway.exchange, 1)

    def test_when_the_caller_gives_up_then_sipp_gets_cancel_with_the_cause(self):
        scenario = self.sipp_is_called()
        scenario.respond("180 Ringing", isup=isup.RINGING_ACM)
        scenario.expect("CANCEL", reason(16))
        scenario.respond("200 OK")
        scenario.respond("487 Request Terminated", cseq="CSeq: 1 INVITE")
        scenario.expect("ACK")
        sipp = self.exchange_calls(scenario)
        self.gateway.await_trace("received ACM")
        self.gateway.exchange.type("hang-up")
        self.assert_ladder(
            sipp, "sent IAM called=405550199 calling=305550100", "received ACM subscriber free",
            "sent REL cause=16 normal call clearing", "received RLC")
        self.expect_status(self.gateway.exchange, 1)


class SipIOverUdp(Calls, Case):
    settings = {"protocol": "sip-i", "sip_transport": "udp", "link": "sctp-udp"}


class SipIOverTcp(Calls, Case):
    settings = {"protocol": "sip-i", "sip_transport": "tcp", "link": "tcp"}


class SipOverUdp(Calls, Case):
    settings = {"protocol": "sip", "sip_transport": "udp", "link": "tcp"}


class SipOverTcp(Calls, Case):
    settings = {"protocol": "sip", "sip_transport": "tcp", "link": "sctp-udp"}
