"""The operator's commands on circuits, and the reset of very many at start."""

import signal
import struct
import threading

from harness import isup
from harness.raw_exchange import (DATA, PROTOCOL_DATA, ROUTING_CONTEXT, RawExchange, parameter,
                                  parameters_of)
from harness.site import tally
from harness.stage import wait_until
from harness.trunk import PATIENT_T24, TrunkCase, TrunkSite

FAILURE, USAGE_ERROR = 1, 2


def results(circuits):
    return {cic: circuit["test"]["result"] for cic, circuit in circuits.items()}


class Commands(TrunkCase):
    def start(self, *media_gateway_options, **settings):
        site = self.site(**settings)
        site.start_exchange("--trace", site.trace, "--hold", 600)
        site.start_daemon()
        site.start_media_gateway(*media_gateway_options)
        site.await_ready()
        site.await_idle()
        return site

    def start_call(self, site):
        """Returns the carrier and the CIC."""
        carrier = site.start_carrier("--calls", 1, "--hold", 600, "--stay")

        def answered():
            return [cic for cic, circuit in site.circuits().items()
                    if circuit["state"] == "answered"]

        return carrier, wait_until("a call is answered", answered)[0]

    def test_when_ranges_are_blocked_then_calls_either_way_use_only_the_rest(self):
        site = self.start()
        blocked = [*range(1, 16), *range(17, 31)]
        self.assertEqual(list(site.operate("block", "1-15,17-30")), blocked)
        self.assertEqual(site.blocks(), {cic: ["local-maintenance"] for cic in blocked})
        counts = site.ask("status")["circuits"]
        self.assertEqual((counts["idle"], counts["blocked"]), (1, 29))

        carrier, cic = self.start_call(site)
        self.assertEqual(cic, 16)
        carrier.type("hang-up")
        site.await_no_call()
        site.exchange.type("call 405550199")
        site.await_state(16, "answered")
        site.exchange.type("hang-up")
        site.operate("unblock", "1-30")
        self.assertEqual(site.blocks(), {})

    def test_when_a_busy_circuit_is_blocked_then_only_a_hardware_block_ends_the_call(self):
        site = self.start()
        carrier, cic = self.start_call(site)
        self.assertEqual(site.operate("block", cic)[cic]["state"], "answered")
        self.assertEqual(site.operate("block", cic, "--hardware")[cic]["blocks"],
                         ["local-maintenance", "local-hardware"])
        carrier.await_output("calls have ended")
        self.expect_status(carrier, 1)
        self.assertEqual(site.operate("unblock", cic)[cic]["blocks"], ["local-hardware"])
        self.assertEqual(site.operate("unblock", cic, "--hardware")[cic]["blocks"], [])

    def test_when_a_range_is_reset_then_its_call_ends_at_both_ends(self):
        site = self.start()
        carrier, _ = self.start_call(site)
        circuits = site.operate("reset", "1-30")
        self.assertEqual([circuit["state"] for circuit in circuits.values()], ["idle"] * 30)
        carrier.await_output("calls have ended")
        self.expect_status(carrier, 1)
        site.exchange.type("totals")
        site.exchange.await_output("1 failed: the circuit was reset")

    def test_when_both_ends_agree_then_a_query_passes_and_tells_the_far_state(self):
        site = self.start(cics=range(1, 41))
        carrier, cic = self.start_call(site)
        site.operate("block", "39")
        circuits = site.operate("query", "1-40")
        self.assertEqual(results(circuits), dict.fromkeys(range(1, 41), "passed"))
        self.assertIn("incoming", circuits[cic]["test"]["finding"])
        self.assertIn("idle", circuits[40]["test"]["finding"])
        self.assertIn("block", circuits[39]["test"]["finding"])
        site.operate("unblock", "39")
        carrier.type("hang-up")
        carrier.await_output("calls have ended")

    def test_when_a_continuity_test_fails_then_the_circuit_waits_out_of_service(self):
        site = self.start("--continuity-fails", "tdm/1/3", trunk_keys=[PATIENT_T24])
        circuits = site.operate("continuity-test", "1-4", status=FAILURE)
        self.assertEqual(results(circuits), {1: "passed", 2: "passed", 3: "failed", 4: "passed"})
        self.assertEqual((circuits[3]["waiting_for"], circuits[3]["alarm"]),
                         ("next continuity check", "continuity-failed"))
        site.await_trace("received COT failed")
        self.assertIsNone(site.operate("reset", "3")[3]["alarm"])

    def test_when_an_ansi_exchange_has_the_circuits_then_they_are_valid_and_pass_a_test(self):
        site = self.start(variant="ansi", cics=range(1, 25), trunk_keys=[PATIENT_T24])
        for command in ("validate", "continuity-test", "query"):
            self.assertEqual(results(site.operate(command, "1-3")),
                             dict.fromkeys((1, 2, 3), "passed"))
            site.await_idle()
        site.await_trace_count("sent LPA", 3)

    def test_when_the_exchange_is_silent_then_each_circuit_shows_what_it_waits_for(self):
        site = self.start(trunk_keys=["timers: {t28: 60s}"])
        site.exchange.send_signal(signal.SIGSTOP)
        self.stage.callback(site.exchange.send_signal, signal.SIGCONT)
        for command, cics in (("block", "1"), ("reset", "2-3,5"), ("query", "7")):
            result = site.ctl(command, "pstn", cics, timeout=1)
            self.assertIn("has not answered yet", result.stdout)
        self.assertEqual(site.waits(), {1: "BLA or CGBA", 2: "GRA", 3: "GRA", 5: "RLC", 7: "CQR"})
        self.assertGreaterEqual(site.circuits()[1]["waiting_seconds"], 2)
        self.assertIn("GRA", site.ctl("circuits").stdout)

        site.exchange.send_signal(signal.SIGCONT)
        site.await_no_wait()
        site.operate("unblock", "1")

    def test_when_a_command_is_wrong_then_it_says_why_and_changes_nothing(self):
        site = self.start()
        carrier, busy = self.start_call(site)
        for words, status, cause in (
                (("block", "nowhere", "1"), FAILURE, "no trunk 'nowhere'"),
                (("block", "carrier-a", "1"), FAILURE, "no trunk 'carrier-a'"),
                (("block", "pstn", "9-1"), FAILURE, "'9-1'"),
                (("unblock", "pstn", "1,,2"), FAILURE, "not a CIC"),
                (("reset", "pstn", "1-31"), FAILURE, "31"),
                (("block", "pstn", "1-4294967295"), FAILURE, "31"),
                (("query", "pstn", "99999999999"), FAILURE, "'99999999999'"),
                (("continuity-test", "pstn", "1-30"), FAILURE, f"CIC {busy} "),
                (("validate", "pstn", "30"), FAILURE, "ANSI"),
                (("block", "pstn"), USAGE_ERROR, "block TRUNK CICS"),
                (("reset", "--hardware", "pstn", "1"), USAGE_ERROR, "--hardware")):
            with self.subTest(words):
                result = site.ctl(*words)
                self.assertEqual((result.returncode, result.stdout), (status, ""))
                self.assertIn(cause, result.stderr)
        self.assertNotRegex(site.trace.read_text(), "BLO|CGB|UBL|CGU|CQM|CCR|CVT")
        self.assertEqual(site.circuits()[busy]["state"], "answered")
        carrier.type("hang-up")
        carrier.await_output("calls have ended")

    def test_when_the_daemon_stops_or_is_killed_then_blocking_survives_and_is_announced(self):
        site = self.start()

        def restart(number, blocks, announcements):
            site.daemon.send_signal(number)
            self.expect_status(site.daemon, 0 if number == signal.SIGTERM else -number)
            site.daemon.wait()
            site.trace.write_text("")
            site.start_daemon()
            self.assertEqual(site.blocks(), blocks)
            for text in announcements:
                site.await_trace(text)
            site.await_ready()
            site.await_no_wait()
            # A query fails if the exchange has another idea of any circuit's blocking.
            self.assertEqual(set(results(site.operate("query", "1-30")).values()), {"passed"})

        site.operate("block", "1-3,7")
        site.operate("block", "3", "--hardware")
        blocks = {cic: ["local-maintenance"] for cic in (1, 2, 7)}
        blocks[3] = ["local-maintenance", "local-hardware"]
        restart(signal.SIGTERM, blocks, ["received CGB", "received BLO"])

        site.operate("unblock", "1-7")
        site.operate("block", "20")
        restart(signal.SIGKILL, {3: ["local-hardware"], 20: ["local-maintenance"]},
                ["received CGB", "received BLO"])

        site.operate("unblock", "20")
        site.operate("unblock", "3", "--hardware")
        restart(signal.SIGKILL, {}, [])


POINT_CODES = range(202, 227)
CICS = range(1, 4001)


class LargeSite(TrunkSite):
    """A trunk to each of the point codes. Calls from the carrier may take any."""

    def configuration(self):
        trunks = [f"pstn{code}" for code in POINT_CODES]
        return "".join([
            super().configuration().partition("  pstn:\n")[0],
            *(f"  pstn{code}: {{protocol: isup, network: national, remote_point_code: {code},"
              f" circuits: [{{cics: {CICS[0]}-{CICS[-1]}, gateway: mgw1,"
              f' termination: "tdm/{code}/{{cic}}"}}]}}\n' for code in POINT_CODES),
            "routes:\n",
            f'  - {{from: carrier-a, prefix: "+", to: [{", ".join(trunks)}]}}\n',
            *(f"  - {{from: {trunk}, to: [carrier-a]}}\n" for trunk in trunks)])


class ManyExchanges(RawExchange):
    """They answer only the first GRS to point code 202 until they are told to answer all."""

    def __init__(self, site):
        self.resets = []
        self._answers_all = False
        self._lock = threading.Lock()
        super().__init__(site)

    def answer_all(self):
        with self._lock:
            self._answers_all = True
            for reset in self.resets:
                if reset[:2] != (POINT_CODES[0], CICS[0]):
                    self._acknowledge(*reset)

    def _acknowledge(self, point_code, cic, count):
        status = bytes((count + 7) // 8)
        label = struct.pack("!IIBBBB", point_code, 101, 5, 2, 0, cic % 16)
        gra = struct.pack("<HBBBB", cic, isup.GRA, 1, 1 + len(status), count - 1) + status
        self.send_m3ua(DATA, parameter(ROUTING_CONTEXT, struct.pack("!I", 1))
                       + parameter(PROTOCOL_DATA, label + gra))

    def _handle(self, kind, body):
        data = parameters_of(body)[PROTOCOL_DATA] if kind == DATA else b""
        if data[14:15] != bytes([isup.GRS]):
            return super()._handle(kind, body)
        reset = int.from_bytes(data[4:8]), int.from_bytes(data[12:14], "little"), data[17] + 1
        with self._lock:
            if reset not in self.resets:
                self.resets.append(reset)
                if self._answers_all or reset[:2] == (POINT_CODES[0], CICS[0]):
                    self._acknowledge(*reset)


class ManyCircuits(TrunkCase):
    def test_when_100000_circuits_are_reset_then_calls_use_the_first_that_are_ready(self):
        total = len(POINT_CODES) * len(CICS)
        site = self.site(LargeSite, cics=range(total))
        exchanges = ManyExchanges(site)
        carrier = site.start_carrier("--answer-delay", 0, "--hold", 0)
        site.start_daemon()
        site.start_media_gateway()
        site.await_ready()

        exchanges.send(7, isup.SPEECH_IAM)
        self.assertEqual([exchanges.expect(kind)[0] for kind in (isup.ACM, isup.ANM)], [7, 7])
        exchanges.release(7, isup.rel(16))
        carrier.type("call +49305550100")
        cic, _ = exchanges.expect(isup.IAM)
        self.assertLessEqual(cic, 32)
        exchanges.send(cic, isup.RINGING_ACM)
        exchanges.send(cic, isup.Message(isup.ANM))
        exchanges.expect_release()
        site.await_no_call()
        counts = site.ask("status")["circuits"]
        self.assertEqual((counts["idle"], counts["resetting"]), (32, total - 32))

        exchanges.answer_all()
        site.await_idle()
        self.assertEqual(sorted(exchanges.resets),
                         [(code, cic, 32) for code in POINT_CODES for cic in CICS[::32]])
        # Unless they went in steps, the first tenth would be for a few exchanges only.
        first_tenth = exchanges.resets[:len(exchanges.resets) // 10]
        self.assertEqual({code for code, _, _ in first_tenth}, set(POINT_CODES))
        carrier.type("totals")
        self.assertEqual([tally(carrier, kind) for kind in ("placed", "received")], [(1, 1, 0)] * 2)
