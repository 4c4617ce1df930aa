"""The demo, and the lab that it leaves running."""

import re
import signal
from pathlib import Path

from harness import isup
from harness.case import Case
from harness.sipp import Scenario
from harness.site import Site
from harness.stage import HOST, PROJECT


class Demo(Case):
    def start(self, *arguments):
        self.scratch = self.stage.folder / "scratch"
        self.scratch.mkdir()
        return self.stage.start(
            "demo", "env", "--default-signal", f"TMPDIR={self.scratch}",
            f"SIPIGW_PROGRAMS={self.stage.programs}", PROJECT / "packaging/demo", *arguments)

    def assert_nothing_is_left(self):
        self.assertEqual(list(self.scratch.iterdir()), [])
        for file in Path("/proc").glob("[0-9]*/cmdline"):
            try:
                self.assertNotIn(bytes(self.scratch), file.read_bytes())
            except OSError:
                continue

    def test_when_the_demo_runs_then_it_draws_a_call_each_way(self):
        demo = self.start()
        self.assertEqual(demo.wait(), 0)
        self.assertRegex(demo.output(), re.compile(".*".join((
            r"\|- INVITE \+49305550100 \[IAM\] -+>", r"- Add tdm/1/\d+, Add rtp/\$ -+>",
            "- IAM called=", r"< 200 OK \[ANM\]", "< RLC",
            "< IAM called=", r"< INVITE \+49405550199 \[IAM\]", "- ANM", r"< BYE \[REL\]",
            "Both calls were answered", "quickstart lab")), re.DOTALL))
        self.assertLessEqual(max(map(len, demo.output().splitlines())), 100)
        self.assert_nothing_is_left()

    def test_when_the_demo_is_interrupted_then_it_stops_what_it_started(self):
        demo = self.start()
        demo.await_output("The carrier calls")
        self.expect_status(demo, 130)
        demo.stop()
        self.assert_nothing_is_left()

    def test_when_the_lab_runs_then_a_softphone_calls_and_is_called(self):
        self.require("sipp")
        softphone = Site(self.stage, protocol="sip")
        lab = self.start("lab", f"{HOST}:{softphone.peer_port}")
        softphone.sip_port = int(lab.await_output(r"dial  sip:\S+:(\d+)\n")[1])

        calling = Scenario(softphone, "+49305550017")
        calling.invite(isup.SPEECH_IAM)
        calling.expect(486, "cause=17")
        calling.ack_failure()
        self.assertEqual(calling.start().wait(), 0)
        lab.await_output("< REL cause=17")

        called = Scenario(softphone)
        called.expect("INVITE", "^INVITE sip:\\+49895550123@", isup=True)
        called.respond("404 Not Found")
        called.expect("ACK")
        sipp = called.start()
        lab.type("call 895550123")
        self.assertEqual(sipp.wait(), 0)
        lab.await_output("- REL cause=1 ")

        lab.send_signal(signal.SIGINT)
        self.assertEqual(lab.wait(), 0)
        self.assert_nothing_is_left()
