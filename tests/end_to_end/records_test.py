"""Call records."""

import csv
import re
from pathlib import Path

from harness.case import Case
from harness.raw_sip import over_udp
from harness.stage import HOST, PROJECT, wait_until
from harness.watching import (LONG_CALL, alarms, await_alarm, await_answered, await_no_alarm,
                              await_records, ctl, records_in, with_own_mounts)

HOSTILE_CALL_ID = '=cmd|"/c,calc"!A1\xff'


class Records(Case):
    def assert_has(self, record, **fields):
        self.assertEqual({name: record[name] for name in fields}, fields)

    def place(self, site, count, *options, hold=0):
        carrier = site.start_carrier("--calls", count, "--rate", 100, "--hold", hold, *options)
        self.assertEqual(carrier.wait(), 0)

    def refused_invite(self, site, status, *headers):
        peer = over_udp(site.peer_port, site.sip_port)
        with peer.connection:
            peer.invite(f"sip:+49305550017@{HOST}", *headers, call_id=HOSTILE_CALL_ID)
            peer.in_dialog("ACK", 1, peer.expect(status))

    def test_when_a_call_is_answered_then_its_record_has_every_documented_field(self):
        site = self.site()
        site.start()
        self.place(site, 1, "--calling", "+49405550199", hold=0.2)
        (record,) = await_records(site.records, 1)
        self.assert_has(
            record, version=1, node="gw", direction="sip-to-isup", to="pstn", answered=True,
            calling="+49405550199", called="+49305550100", cause=16, sip_status=200,
            released_by="sip", explanation=None, sip_peer=f"udp:{HOST}:{site.peer_port}")
        times = [record[f"{step}_time"]
                 for step in ("start", "sent", "alerting", "answer", "release")]
        self.assertEqual(times, sorted(times))
        self.assertGreater(record["duration_ms"], 100)
        self.assertIn(record["cic"], site.cics)
        self.assertIsNotNone(record["rtp_packets_sent"])
        manual = (PROJECT / "docs/monitoring.md").read_text().partition("### Fields")[2]
        columns = "".join(re.findall(r"(?m)^\|[^|]*", manual))
        self.assertEqual(re.findall(r"`(\w+)`", columns), list(record))

    def test_when_the_carrier_refuses_a_call_from_the_exchange_then_both_causes_are_there(self):
        site = self.site()
        site.start()
        site.start_carrier()
        site.exchange.type("call 405550017")
        self.expect_status(site.exchange, 1)
        (record,) = await_records(site.records, 1)
        self.assert_has(record, direction="isup-to-sip", to="carrier-a", answered=False, cause=17,
                        sip_status=486, released_by="sip", duration_ms=0, answer_time=None)

    def test_when_invites_are_refused_at_any_stage_then_each_has_a_record(self):
        site = self.site(protocol="sip")
        site.start()
        identity = f"P-Asserted-Identity: <sip:+49895550199@{HOST};user=phone>"
        self.refused_invite(site, "420", "Require: teleport", identity)
        self.refused_invite(site, "422", "Supported: timer", "Session-Expires: 5", identity,
                            "Privacy: id")
        self.refused_invite(site, "486")
        extension, interval, busy = await_records(site.records, 3)
        self.assert_has(extension, sip_status=420, cause=None, released_by="gateway",
                        called="+49305550017", calling="+49895550199")
        self.assert_has(interval, sip_status=422, calling=None, calling_withheld=True)
        self.assert_has(busy, sip_status=486, cause=17, released_by="isup",
                        sip_call_id=HOSTILE_CALL_ID.replace("\xff", "\ufffd"))
        self.assertEqual(site.ask("status")["calls"]["attempted"], 3)

    def test_when_a_number_is_withheld_then_only_the_key_puts_it_in_a_record(self):
        for name, keys, shown in (("a", (), None), ("b", ["withheld_numbers: on"], "+49405550199")):
            site = self.site(name=name, record_keys=keys)
            site.start()
            self.place(site, 1, "--withheld", "--calling", "+49405550199")
            (record,) = await_records(site.records, 1)
            self.assert_has(record, calling=shown, calling_withheld=True)
            self.assertEqual("405550199" in str(record), bool(shown))

    def test_when_records_are_csv_then_no_cell_is_a_formula_and_each_file_has_a_heading(self):
        site = self.site(protocol="sip", record_keys=["format: CSV", "file_time: 1s"])
        site.start()

        def has_rotated():
            self.refused_invite(site, "486")
            return len(list(site.records.glob("*.csv"))) > 1

        wait_until("there is a second file", has_rotated)
        site.await_idle()
        attempts = site.ask("status")["calls"]["attempted"]
        site.daemon.stop()
        rows = [row for file in site.records.glob("*.csv")
                for row in csv.DictReader(file.read_text("ascii").splitlines())]
        self.assertEqual(len(rows), attempts)
        self.assert_has(rows[0], version="1", called="'+49305550017", cause="17",
                        sip_call_id="'" + HOSTILE_CALL_ID.replace("\xff", r"\xff"))
        self.assertFalse([cell for cell in rows[0].values() if re.match(r"[-+=@]", cell)])

    def test_when_the_daemon_stops_and_keeps_no_call_then_that_has_its_record(self):
        site = self.site(node_keys=["store: none"])
        site.start()
        self.expect_status(site.start_carrier(*LONG_CALL), 1)
        await_answered(site, 1)
        site.daemon.stop()
        (record,) = records_in(site.records)
        self.assert_has(record, cause=41, released_by="gateway",
                        explanation="the gateway is stopping")

    def test_when_the_disk_is_full_then_calls_pass_and_their_records_wait_for_room(self):
        site = self.site()
        state = site.records.parent
        state.mkdir()
        site.launcher = with_own_mounts(self, f"mount -t tmpfs -o size=256k none {state}")
        site.start()
        disk = Path(f"/proc/{site.daemon.pid}/root{state}")
        self.place(site, 1)
        await_records(disk / "cdr", 1)
        with self.assertRaises(OSError):
            (disk / "filler").write_bytes(bytes(300_000))

        self.place(site, 20)
        self.assertIn("No space left", await_alarm(site, "records-not-written")["cause"])
        self.assertLess(len(records_in(disk / "cdr")), 21)  # and each line is whole
        ctl(site, "block", "pstn", "1")
        await_alarm(site, "store-not-written")

        (disk / "filler").unlink()
        await_no_alarm(site)
        self.assertIn("maintenance 1 pstn", (disk / "blocked-circuits").read_text())
        calls = [record["call"] for record in await_records(disk / "cdr", 21)]
        self.assertEqual((len(calls), len(set(calls))), (21, 21))
        site.ask("unblock", "pstn", "1")

    def test_when_the_queue_overflows_then_the_loss_is_told(self):
        site = self.site(record_keys=["queue: 2"])
        site.records.parent.mkdir()
        site.records.write_text("no folder")
        site.start()
        self.place(site, 5)
        wait_until("3 records are lost", lambda: alarms(site).get("records-lost", {}).get(
            "cause") == "3 call records found their queue full")
        site.daemon.stop()
        self.assertIn("2 call records are lost", site.daemon.output())

        # The store has kept the calls of those two, and of as many lost ones as it has room for.
        site.records.unlink()
        site.record_keys = ()
        site.start_daemon()
        site.await_idle()
        site.daemon.stop()
        self.assertEqual([each["call"] for each in records_in(site.records)], [1, 2, 3])
