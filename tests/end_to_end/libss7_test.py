"""Calls, resets and blocking with libss7 as the far exchange, in ITU and ANSI ISUP."""

import re

from harness import isup
from harness.libss7 import PROGRAM, Libss7
from harness.relay import Relay
from harness.site import tally
from harness.trunk import PATIENT_T24, TrunkCase

COT = 0x05
NATIONAL, INTERNATIONAL = 3, 4
ORDINARY, PAYPHONE = 0x0A, 0x0F
NETWORK_PROVIDED = 3
CALL = {"called": "405550199", "calling": "305550100", "category": ORDINARY}


class Libss7Case(TrunkCase):
    variant = None

    def setUp(self):
        self.require(str(self.stage.programs / PROGRAM))
        self.exchanges = []

    def tearDown(self):
        super().tearDown()
        for exchange in self.exchanges:
            self.assertEqual(exchange.complaints() + exchange.unread(), [])

    def start(self, *sites):
        """Every test begins with the gateway's reset of its circuits."""
        self.exchanges = [Libss7(site) for site in sites]
        for site in sites:
            site.start_daemon()
            site.start_media_gateway("--trace", site.trace)
        for site, exchange in zip(sites, self.exchanges):
            exchange.hear("GRS", site.cics[0], last=site.cics[-1])
            site.await_ready()
            site.await_idle()

    def start_with_carrier(self, cics=range(1, 25), **settings):
        self.gw = self.site(variant=self.variant, cics=cics, **settings)
        self.start(self.gw)
        (self.libss7,) = self.exchanges
        self.carrier = self.gw.start_carrier("--hold", 600, "--answer-delay", 0.01,
                                             "--trace", self.gw.trace)

    def start_back_to_back(self):
        """Returns the SIP messages of the first gateway, as a list that grows."""
        first, second = sites = [self.site(name=name, variant=self.variant, cics=range(1, 25))
                                 for name in "ab"]
        relay = Relay(self.stage, first.sip_port, second.sip_port)
        first.peer_port = relay.stand_in[second.sip_port]
        second.peer_port = relay.stand_in[first.sip_port]
        self.start(*sites)
        return relay.sent_by[first.sip_port]

    def call_from_libss7(self, cic):
        self.libss7.tell("IAM", cic, **CALL)
        self.libss7.hear("ACM", cic, status=1)
        self.libss7.hear("ANM", cic)

    def call_to_libss7(self, **expected):
        self.carrier.type("call +49305550100")
        cic = self.libss7.hear("IAM", **expected)
        self.answer(cic)
        return cic

    def answer(self, cic):
        acks = self.gw.trace.read_text().count("sent ACK")
        self.libss7.tell("ACM", cic)
        self.libss7.tell("ANM", cic)
        self.gw.await_trace_count("sent ACK", acks + 1)

    def release(self, cic, cause=16):
        self.libss7.tell("REL", cic, cause=cause)
        self.libss7.hear("RLC", cic)
        self.gw.await_no_call()

    def assert_totals(self, placed, received):
        self.gw.await_no_call()
        self.carrier.type("totals")
        self.assertEqual((tally(self.carrier, "placed"), tally(self.carrier, "received")),
                         (placed, received))


class Procedures:
    """What holds in either variant."""

    def test_when_libss7_calls_then_the_carrier_answers_or_is_busy(self):
        self.start_with_carrier()
        self.call_from_libss7(1)
        self.gw.await_trace("received INVITE +49405550199 [IAM]")
        self.release(1)

        self.call_from_libss7(24)
        self.carrier.type("hang-up")
        self.libss7.hear("REL", 24, cause=16)

        self.libss7.tell("IAM", 2, **{**CALL, "called": "405550017"})
        self.libss7.hear("REL", 2, cause=17)
        self.assert_totals(placed=(0, 0, 0), received=(3, 2, 1))

    def test_when_the_carrier_calls_then_libss7_answers_or_is_busy(self):
        self.start_with_carrier(protocol="sip")
        cic = self.call_to_libss7(
            called="305550100", called_nature=NATIONAL, calling="405550199",
            calling_nature=NATIONAL, presentation=0, screening=NETWORK_PROVIDED, category=ORDINARY,
            continuity_check=0)
        self.carrier.type("hang-up")
        self.libss7.hear("REL", cic, cause=16)

        self.release(self.call_to_libss7())

        self.carrier.type("call +33155550100")
        cic = self.libss7.hear("IAM", called="33155550100", called_nature=INTERNATIONAL)
        self.release(cic, cause=17)
        self.gw.await_trace("received 486")
        self.expect_status(self.carrier, 1)
        self.assert_totals(placed=(3, 2, 1), received=(0, 0, 0))

    def test_when_either_side_resets_then_calls_end_and_circuits_serve_again(self):
        self.start_with_carrier()
        self.libss7.tell("RSC", 5)
        self.libss7.hear("RLC", 5)

        self.call_from_libss7(5)
        self.libss7.tell("RSC", 5)
        self.libss7.hear("RLC", 5)
        self.gw.await_no_call()

        self.call_from_libss7(5)
        self.call_to_libss7()
        self.libss7.tell("GRS", 1, last=24)
        self.hear_gra(1, "0" * 24)
        self.gw.await_no_call()

        self.call_from_libss7(5)
        self.gw.operate("reset", "5")
        self.libss7.hear("RSC", 5)
        self.gw.await_no_call()

        self.call_from_libss7(5)
        self.gw.operate("reset", "3-12")
        self.libss7.hear("GRS", 3, last=12)
        self.gw.await_no_call()

        self.call_from_libss7(5)
        self.release(5)
        self.gw.await_trace_count("received BYE", 6)
        self.expect_status(self.carrier, 1)

    def test_when_libss7_blocks_then_calls_avoid_those_circuits(self):
        self.start_with_carrier(cics=range(1, 6))
        self.libss7.tell("BLO", 1)
        self.libss7.hear("BLA", 1)
        self.libss7.tell("CGB", 2, status="1101", hardware=0)
        self.libss7.hear("CGBA", 2, status="1101", hardware=0)
        self.assertEqual(self.gw.blocks(), {cic: ["remote-maintenance"] for cic in (1, 2, 3, 5)})
        self.assertEqual(self.call_to_libss7(), 4)

        self.libss7.tell("CGB", 3, status="11", hardware=1)
        self.libss7.hear("CGBA", 3, status="11", hardware=1)
        self.gw.await_trace("received BYE")
        self.expect_status(self.carrier, 1)
        self.gw.await_ready(False)

        self.libss7.tell("CGU", 2, status="1101", hardware=0)
        self.libss7.hear("CGUA", 2, status="1101", hardware=0)
        self.libss7.tell("UBL", 1)
        self.libss7.hear("UBA", 1)
        self.assertEqual(self.gw.blocks(), {3: ["remote-hardware"], 4: ["remote-hardware"]})
        self.libss7.tell("CGU", 3, status="11", hardware=1)
        self.libss7.hear("CGUA", 3, status="11", hardware=1)

    def test_when_the_operator_blocks_then_libss7_is_told_and_reminded_after_its_reset(self):
        self.start_with_carrier()
        self.call_from_libss7(7)
        self.gw.operate("block", "7")
        self.libss7.hear("BLO", 7)
        self.assertEqual(self.gw.circuits()[7]["state"], "answered")
        self.gw.operate("block", "9-11")
        self.libss7.hear("CGB", 9, status="111", hardware=0)

        self.libss7.tell("GRS", 6, last=12)
        self.hear_gra(6, "0101110")
        self.gw.operate("unblock", "7,9-11")
        self.libss7.hear("UBL", 7)
        self.libss7.hear("CGU", 9, status="111", hardware=0)

        self.gw.await_no_call()
        self.call_from_libss7(20)
        self.gw.operate("block", "20", "--hardware")
        self.libss7.hear("CGB", 20, status="10", hardware=1)
        self.gw.await_no_call()
        self.assertEqual(self.gw.blocks(), {20: ["local-hardware"]})
        self.gw.operate("unblock", "20", "--hardware")
        self.libss7.hear("CGU", 20, status="10", hardware=1)

    def test_when_continuity_is_checked_then_calls_wait_for_the_cot(self):
        self.start_with_carrier(trunk_keys=["continuity_check_percent: 100", PATIENT_T24])
        self.carrier.type("call +49305550100")
        cic = self.libss7.hear("IAM", continuity_check=1)
        self.libss7.hear("COT", cic, passed=1)
        self.answer(cic)
        self.release(cic)

        self.assertEqual(self.gw.operate("continuity-test", "9")[9]["test"]["result"], "passed")
        self.libss7.hear("CCR", 9)
        self.libss7.hear("REL", 9)

        # libss7 cannot ask for a check, so the bridge marks its IAM and adds the COT (Q.763 3.35).
        self.libss7.rewrite = lambda iam: bytes([iam[0], iam[1] | 0x04]) + iam[2:]
        self.libss7.tell("IAM", 3, **CALL)
        self.gw.await_trace("tdm/1/3 ct/rsp")
        self.assertEqual(self.gw.circuits()[3]["waiting_for"], "COT")
        self.assertNotIn("received INVITE", self.gw.trace.read_text())
        self.libss7.rewrite = bytes
        self.libss7.send_octets(3, bytes([COT, 1]))
        self.libss7.hear("ACM", 3)
        self.libss7.hear("ANM", 3)
        self.release(3)

    def pass_call(self, **parameters):
        """From one libss7 to another. Returns the encapsulated IAM and its MIME version."""
        sip = self.start_back_to_back()
        caller, called = self.exchanges
        parameters = {**CALL, "category": PAYPHONE, "presentation": 1, **parameters}
        caller.tell("IAM", 7, **parameters)
        cic = called.hear("IAM", **{**parameters, "called": CALL["called"] + self.end_of_pulsing})
        called.tell("ACM", cic)
        caller.hear("ACM", 7)
        called.tell("CPG", cic, event=1)
        caller.hear("CPG", 7, event=1)
        called.tell("ANM", cic)
        caller.hear("ANM", 7)
        called.tell("REL", cic, cause=31)
        called.hear("RLC", cic)
        caller.hear("REL", 7, cause=31)
        part = re.search(rb"application/ISUP; ?version=([^;\r]+).*?\r\n\r\n(.*)", sip[0], re.S)
        self.assertEqual(part[2][0], isup.IAM)
        return part[2], part[1]


class Itu(Procedures, Libss7Case):
    variant = "itu"
    end_of_pulsing = "#"

    def hear_gra(self, cic, status):
        self.libss7.hear("GRA", cic, status=status)

    def test_when_a_call_crosses_sip_i_then_another_libss7_reads_the_same_values(self):
        _, version = self.pass_call()
        self.assertEqual(version, b"itu-t92+")


class Ansi(Procedures, Libss7Case):
    variant = "ansi"
    end_of_pulsing = ""

    def hear_gra(self, cic, status):
        for _ in range(2):  # libss7 sends each GRS twice.
            self.libss7.hear("GRA", cic, status=status)

    def test_when_a_call_crosses_sip_i_then_oli_charge_number_and_jip_go_along(self):
        iam, version = self.pass_call(oli=27, charge="2125550123", jip="212555")
        self.assertEqual(version, b"ansi00")
        for parameter in ("ea011b", "eb0703101252551032", "c403125255"):
            self.assertIn(bytes.fromhex(parameter), iam)
