"""Other people's stacks read all that the daemon sends."""

import signal

from harness import isup, tshark
from harness.case import Case
from harness.pair import Pair
from harness.site import tally
from harness.stage import PROJECT

INVITE = "INVITE +49305550100 +49405550199"
CANCEL = "CANCEL +49305550100 31"
FAILURE_ACK = "ACK +49305550100"


def run_calls(pair):
    """One that is answered, one to a busy number, and one that the caller gives up."""
    pair.call(isup.SPEECH_IAM)
    pair.backward(isup.RINGING_ACM)
    pair.backward(isup.Message(isup.ANM))
    pair.caller_releases(isup.rel(16))

    pair.call(isup.SPEECH_IAM)
    pair.called_releases(isup.rel(17))

    pair.call(isup.SPEECH_IAM)
    pair.backward(isup.RINGING_ACM)
    pair.caller_releases(isup.rel(31))


class Tshark(Case):
    def setUp(self):
        self.require("tshark")

    def read(self, dissector, messages, *fields):
        """A line of values for each message that has any."""
        rows = tshark.read(self.stage, dissector, messages, list(fields))
        return [" ".join(filter(None, row)) for row in rows if any(row)]

    def assert_every_side_is_read(self, protocol, requests, responses):
        pair = Pair(self, protocol)
        run_calls(pair)

        lines = self.read("sip", sum(pair.sip_sent(), []), "sip.Method", "sip.Status-Code",
                          "sip.r-uri.user", "sip.pai.user", "sip.reason_cause_q850",
                          "isup.message_type", "isup.called", "isup.cause_indicator")
        self.assertEqual([line for line in lines if line != "100"], requests + responses)

        lines = self.read("m3ua", pair.caller.received + pair.called.received,
                          "m3ua.protocol_data_opc", "m3ua.protocol_data_dpc", "isup.message_type",
                          "isup.called", "isup.calling", "isup.cause_indicator")
        iam = "1 305550100 405550199"
        to_caller = ["23", "6", "9", "16", "12 17", "6", "16"]
        to_called = ["23", iam, "12 16", iam, "16", iam, "12 31"]
        self.assertEqual(lines, [f"101 202 {line}" for line in to_caller + to_called])

        lines = self.read("megaco", sum(pair.h248_sent(), []), "megaco.command", "megaco.termid")
        self.assertEqual(sum(line.startswith("Add,Add tdm/1/") for line in lines), 6)
        self.assertEqual(sum(line.startswith("Subtract,Subtract tdm/1/") for line in lines), 6)
        self.assertIn("Add,Add tdm/1/7,rtp/$", lines)

    def test_when_calls_cross_sip_i_then_tshark_reads_every_side(self):
        invite = f"{INVITE} 1 305550100"
        self.assert_every_side_is_read(
            "sip-i",
            [invite, "ACK", "BYE 16 12 16", invite, FAILURE_ACK, invite, CANCEL, FAILURE_ACK],
            ["180 6", "200 9", "200 16", "486 17 12 17", "180 6", "200", "487"])

    def test_when_calls_cross_plain_sip_then_tshark_reads_every_side(self):
        invite = f"{INVITE};cpc=ordinary"  # Q.1912.5 Table 7-9
        self.assert_every_side_is_read(
            "sip",
            [invite, "ACK", "BYE 16", invite, FAILURE_ACK, invite, CANCEL, FAILURE_ACK],
            ["180", "200", "200", "486 17", "180", "200", "487"])


class OtpMegaco(Case):
    def setUp(self):
        self.require("escript")

    def test_when_calls_are_made_then_megaco_decodes_every_h248_message(self):
        pair = Pair(self, "sip")
        run_calls(pair)
        files = []
        for message in sum(pair.h248_sent(), []):
            files.append(self.stage.folder / f"{len(files)}.h248")
            files[-1].write_bytes(message)

        result = self.stage.run("escript", PROJECT / "tests/h248/otp_decode.escript", *files)
        rewritten = result.stdout.splitlines()
        self.assertEqual([line[:2] for line in rewritten], ["!/"] * len(files), result)
        self.assertEqual(sum("C=${A=tdm/1/" in line for line in rewritten), 6)
        self.assertEqual(sum("{S=tdm/1/" in line for line in rewritten), 6)

    def test_when_the_media_gateway_runs_on_megaco_then_calls_pass_both_ways(self):
        site = self.site(protocol="sip")
        exchange = site.start_exchange("--calls", 1, "--hold", 0, "--wait-for-start", "--stay")
        site.start_daemon()
        megaco = self.stage.start("megaco", "escript", PROJECT / "tests/end_to_end/otp_mg.escript",
                                  site.media_gateway_port, site.h248_port)
        megaco.await_output("registered")
        site.await_ready()

        carrier = site.start_carrier("--calls", 1, "--hold", 0, "--stay")
        exchange.type("start")
        for neighbour in (carrier, exchange):
            neighbour.await_output("calls have ended")
        site.await_idle()

        carrier.send_signal(signal.SIGINT)
        self.assertEqual(tally(carrier, "received"), (1, 1, 0))
        megaco.type("stop")
        megaco.await_output("added 4, left 0")
        self.assertEqual((carrier.wait(), megaco.wait()), (0, 0))
