"""Starting, watching, reloading and stopping the daemon, and losing its neighbours."""

import signal

from harness.case import Case
from harness.site import Site, contexts_left, tally
from harness.stage import wait_until

LONG_CALL = ("--calls", 1, "--hold", 600, "--stay")


class Operation(Case):
    def await_answered(self, site, count):
        def answered():
            calls = site.ask("calls")["calls"]
            return sum(call["state"] == "answered" for call in calls) == count and calls

        return wait_until(f"{count} calls are answered", answered)

    def assert_call_passes(self, site):
        self.assertEqual(site.start_carrier("--calls", 1, "--hold", 0).wait(), 0)

    def assert_call_is_refused(self, site, status):
        carrier = site.start_carrier("--calls", 1)
        self.expect_status(carrier, 1)
        carrier.await_output(f"1 failed: {status} to the INVITE")
        carrier.wait()

    def test_when_the_last_neighbour_comes_then_the_daemon_is_ready(self):
        site = self.site()
        site.start_daemon()
        self.assertIs(site.ask("status")["ready"], False)
        site.start_exchange()
        site.await_idle()
        self.assertIs(site.ask("status")["ready"], False)
        site.start_media_gateway("--h248-version", 1, "--compact")
        site.await_ready()
        self.assert_call_passes(site)

    def test_when_a_call_is_up_then_status_calls_and_circuits_show_it(self):
        site = self.site()
        site.start()
        carrier = site.start_carrier(*LONG_CALL, "--withheld")
        (call,) = self.await_answered(site, 1)
        self.assertEqual((call["from"], call["to"], call["called"], call["calling"]),
                         ("carrier-a", "pstn", "+49305550100", None))

        status = site.ask("status")
        self.assertEqual(status["calls"]["active"], 1)
        self.assertEqual([status["circuits"][state] for state in ("idle", "busy", "blocked")],
                         [29, 1, 0])
        in_use = [(circuit["cic"], circuit["call"]) for circuit in site.ask("circuits")["circuits"]
                  if circuit["state"] != "idle"]
        self.assertEqual(in_use, [(call["cic"], call["id"])])

        table = self.stage.run(self.stage.programs / "sipigwctl", "-s", site.socket, "calls").stdout
        self.assertIn("+49305550100", table)
        self.assertNotIn("405550199", table)
        carrier.type("hang-up")
        carrier.await_output("calls have ended")

    def test_when_the_exchange_restarts_then_its_call_is_cleared_and_the_next_passes(self):
        for link in ("tcp", "sctp-udp"):
            site = self.site(name=link, link=link)
            site.start()
            carrier = site.start_carrier("--calls", 1, "--hold", 600)
            self.expect_status(carrier, 1)
            self.await_answered(site, 1)

            site.exchange.stop()
            site.await_ready(False)
            site.start_exchange().await_output("ready for calls")
            carrier.await_output(r"1 failed: cause 41 .* after the answer")
            carrier.wait()
            site.await_ready()
            self.assert_call_passes(site)

    def test_when_the_link_is_down_then_calls_are_refused(self):
        site = self.site()
        site.start()
        site.exchange.stop()
        site.await_ready(False)
        self.assert_call_is_refused(site, 480)  # Q.1912.5 Table 6-52

    def test_when_the_media_gateway_is_away_then_calls_are_refused_until_it_returns(self):
        site = self.site()
        site.start()
        site.media_gateway.stop()
        self.assert_call_is_refused(site, 480)
        site.await_ready(False)
        site.start_media_gateway()
        site.await_ready()
        self.assert_call_passes(site)

    def test_when_sigterm_comes_without_a_store_then_calls_are_released_on_every_side(self):
        site = self.site(node_keys=["store: none"])
        site.start(*LONG_CALL, "--wait-for-start")
        neighbours = site.start_carrier(*LONG_CALL), site.exchange
        site.exchange.type("start")
        self.await_answered(site, 2)

        self.assertEqual(site.daemon.stop(), 0)
        for neighbour in neighbours:
            self.expect_status(neighbour, 1)
            neighbour.stop()
            self.assertEqual(tally(neighbour, "placed"), (1, 0, 1))
            self.assertEqual(tally(neighbour, "received"), (1, 0, 1))
            self.assertEqual(neighbour.output().count("cause 41"), 2)
        site.media_gateway.stop()
        self.assertEqual(contexts_left(site.media_gateway), 0)

    def test_when_sighup_comes_then_a_call_outlives_a_good_file_and_a_bad_one(self):
        site = self.site()
        site.start()
        carrier = site.start_carrier(*LONG_CALL)
        self.await_answered(site, 1)

        site.file.write_text(site.configuration().replace("node:\n", "node:\n  log_level: debug\n"))
        site.daemon.send_signal(signal.SIGHUP)
        site.daemon.await_output("reloaded .* debug")
        site.file.write_text("node: [\n")
        site.daemon.send_signal(signal.SIGHUP)
        site.daemon.await_output("was not reloaded")

        carrier.type("hang-up")
        carrier.await_output("calls have ended")
        site.daemon.await_output("releasing")  # a line of the level debug

    def test_when_a_file_is_checked_then_each_error_has_its_line(self):
        site = Site(self.stage)
        check = (self.stage.programs / "sipigw", "--check", "-c", site.file)
        site.file.write_text(site.configuration())
        self.assertEqual(self.stage.run(*check).returncode, 0)

        bad = site.configuration().replace("trusted:", "trustd:").replace("[pstn]", "[nowhere]")
        site.file.write_text(bad)
        result = self.stage.run(*check)
        self.assertEqual(result.returncode, 1)
        for word, remedy in (("trustd", "trusted"), ("nowhere", "pstn")):
            line = bad[:bad.index(word)].count("\n") + 1
            self.assertRegex(result.stderr, f"{site.file}:{line}: .*{word}.*{remedy}")
