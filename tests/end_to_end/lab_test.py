"""sipigw-lab as a user runs it, with the daemon between its neighbours."""

from harness.case import Case
from harness.site import tally


class Lab(Case):
    def assert_load_passes(self, **settings):
        site = self.site(cics=range(1, 201), **settings)
        load = ("--calls", 50, "--rate", 100, "--hold", 0.05, "--answer-delay", 0.01, "--stay")
        site.start(*load, "--wait-for-start")
        neighbours = site.start_carrier(*load), site.exchange
        site.exchange.type("start")
        for neighbour in neighbours:
            neighbour.await_output("calls have ended")
        site.await_idle()
        for neighbour in neighbours:
            neighbour.type("totals")
            self.assertEqual(tally(neighbour, "placed"), (50, 50, 0))
            self.assertEqual(tally(neighbour, "received"), (50, 50, 0))

    def test_when_itu_calls_go_both_ways_at_once_then_all_complete(self):
        self.assert_load_passes(link="sctp-udp")

    def test_when_ansi_calls_go_both_ways_at_once_then_all_complete(self):
        self.assert_load_passes(variant="ansi", sip_transport="tcp")

    def test_when_its_calls_have_ended_then_the_exit_status_tells_how(self):
        site = self.site()
        site.start("--hang-up-after", 0, "--trace", site.trace)
        answered = site.start_carrier("--calls", 1, "--called", "+49305550007", "--hold", 600,
                                      "--withheld")
        self.assertEqual(answered.wait(), 0)
        site.await_trace("received IAM called=49305550007 calling=withheld")

        refused = site.start_carrier("--calls", 1, "--called", "+49305550001")
        self.expect_status(refused, 1)
        refused.await_output("1 failed: 404 to the INVITE")
        refused.wait()

    def test_when_an_option_is_wrong_then_it_is_named(self):
        for command, option, value in (("exchange", "--cics", "9-1"), ("carrier", "--called", "x"),
                                       ("media-gateway", "--listen", "nowhere")):
            result = self.stage.run(self.stage.programs / "sipigw-lab", command, option, value)
            self.assertEqual(result.returncode, 2)
            self.assertIn(option, result.stderr)
