"""Two nodes and a real Redis."""

import signal

from harness.case import Case
from harness.redis import Nodes, start_redis
from harness.site import tally
from harness.stage import HOST, wait_until
from harness.watching import (LONG_CALL, alarms, await_alarm, await_answered, await_no_alarm, ctl,
                              records_in)


class Pair(Case):
    def setUp(self):
        self.require("redis-server")
        self.port = self.stage.free_port()
        self.addresses = self.stage.folder / "addresses"

    def start(self, *keys):
        nodes = Nodes(self.site(), [
            *(keys or [f'servers: ["{HOST}:{self.port}"]']),
            f"take_address: [sh, -c, 'echo take >> {self.addresses}']",
            f"give_up_address: [sh, -c, 'echo give >> {self.addresses}']"])
        self.first, self.second = nodes.first, nodes.second
        nodes.start()
        self.carrier = self.first.start_carrier(*LONG_CALL)
        (self.call,) = await_answered(self.first, 1)
        self.await_stored(self.port)

    def await_stored(self, port):
        wait_until(
            "the call is in Redis",
            lambda: self.stage.run("redis-cli", "-p", port, *["-a", "secret"] * self.has_password,
                                   "HEXISTS", "{sipigw}:state", self.call["id"]).stdout == "1\n")

    has_password = False

    def await_active(self, site):
        wait_until(f"{site.name} is ready",
                   lambda: '"ready":true' in ctl(site, "--json", "status").stdout.replace(" ", ""))

    def assert_call_ends_at(self, site):
        self.await_active(site)
        self.carrier.type("hang-up")
        self.carrier.await_output("calls have ended")
        self.carrier.type("totals")
        self.assertEqual(tally(self.carrier, "placed"), (1, 1, 0))
        site.await_idle()
        other = self.first if site is self.second else self.second
        other.daemon.stop()
        site.daemon.stop()
        self.assertEqual([each["cause"] for each in records_in(site.records)], [16])
        self.assertEqual(records_in(other.records), [])

    def kill_first(self):
        self.expect_status(self.first.daemon, -signal.SIGKILL)
        self.first.daemon.send_signal(signal.SIGKILL)

    def test_when_the_active_node_is_killed_then_the_standby_has_its_call_and_its_blocking(self):
        self.has_password = True
        start_redis(self.stage, self.port, "--requirepass", "secret")
        self.start(f'servers: ["{HOST}:{self.port}"]', "password: secret")
        self.assertIn("stands by", ctl(self.second, "calls").stderr)
        self.first.ask("block", "pstn", "30")
        wait_until("the blocking is in Redis", lambda: "maintenance 30 pstn" in self.stage.run(
            "redis-cli", "-p", self.port, "-a", "secret", "HVALS", "{sipigw}:state").stdout)
        wait_until("the address is announced anew for the standby",
                   lambda: self.addresses.read_text().split() == ["give", "take", "give", "take"])
        self.kill_first()
        self.await_active(self.second)
        wait_until("one circuit is blocked",
                   lambda: self.second.ask("status")["circuits"]["blocked"] == 1)
        self.second.ask("unblock", "pstn", "30")
        await_alarm(self.second, "no-standby")
        self.assertEqual(self.addresses.read_text().split()[4:], ["take"])
        self.assert_call_ends_at(self.second)

    def test_when_the_operator_switches_over_and_back_then_the_call_goes_on(self):
        start_redis(self.stage, self.port)
        self.start()
        Nodes.switch_over(self.first)
        self.await_active(self.second)
        self.assertTrue(Nodes.stands_by(self.first))
        Nodes.switch_over(self.second)
        self.assert_call_ends_at(self.first)

    def test_when_redis_is_lost_and_comes_back_empty_then_no_call_stops_and_all_is_stored_anew(
            self):
        redis = start_redis(self.stage, self.port)
        self.start()
        redis.stop()
        for site in (self.first, self.second):
            await_alarm(site, "redis-unreachable")
        self.assertIn("would be lost", ctl(self.first, "switchover").stderr)
        other = self.first.start_carrier("--calls", 1, "--hold", 0, "--called", "+49305550007",
                                         ports=(self.stage.free_port(), self.first.sip_port))
        self.assertEqual(other.wait(), 0)
        wait_until("it has its record", lambda: records_in(self.first.records))
        start_redis(self.stage, self.port)
        await_no_alarm(self.first)
        self.await_stored(self.port)
        self.assertTrue(Nodes.stands_by(self.second))
        for file in self.first.records.iterdir():
            file.unlink()
        self.kill_first()
        self.assert_call_ends_at(self.second)

    def test_when_redis_names_an_earlier_holder_as_from_a_snapshot_then_the_node_stays_active(self):
        start_redis(self.stage, self.port)
        self.start()
        self.second.daemon.stop()
        cli = ("redis-cli", "-p", self.port)
        self.stage.run(*cli, "EVAL", "redis.call('DEL', '{sipigw}:lease')"
                       " redis.call('MSET', '{sipigw}:holder', 'old', '{sipigw}:since', 1)", 0)
        wait_until("it has the lease again",
                   lambda: self.stage.run(*cli, "GET", "{sipigw}:holder").stdout != "old\n")
        self.assertNotIn("standing down", self.first.daemon.output())
        self.assert_call_ends_at(self.first)

    def test_when_a_displaced_node_has_a_call_that_it_never_stored_then_it_writes_its_record(self):
        start_redis(self.stage, self.port)
        self.start()
        self.second.daemon.stop()
        cli = ("redis-cli", "-p", self.port)
        self.stage.run(*cli, "CONFIG", "SET", "min-replicas-to-write", 1)
        await_alarm(self.first, "calls-not-stored")
        unstored = self.first.start_carrier(*LONG_CALL, "--called", "+49305550007",
                                            ports=(self.stage.free_port(), self.first.sip_port))
        await_answered(self.first, 2)
        self.first.daemon.send_signal(signal.SIGSTOP)
        self.stage.run(*cli, "CONFIG", "SET", "min-replicas-to-write", 0)
        self.stage.run(*cli, "MSET", "{sipigw}:holder", "x", "{sipigw}:lease", "x")
        self.first.daemon.send_signal(signal.SIGCONT)
        self.first.daemon.await_output("standing down")
        self.assertEqual([each["called"] for each in records_in(self.first.records)],
                         ["+49305550007"])
        for file in self.first.records.iterdir():
            file.unlink()
        self.expect_status(unstored, 1)
        self.stage.run(*cli, "DEL", "{sipigw}:lease")
        self.assert_call_ends_at(self.first)

    def test_when_another_has_taken_the_lease_then_the_node_stands_down(self):
        start_redis(self.stage, self.port)
        self.start()
        self.second.daemon.stop()
        self.stage.run("redis-cli", "-p", self.port,
                       "MSET", "{sipigw}:holder", "x", "{sipigw}:lease", "x")
        self.first.daemon.await_output("standing down")
        wait_until("it stands by", lambda: Nodes.stands_by(self.first))
        self.stage.run("redis-cli", "-p", self.port, "DEL", "{sipigw}:lease")
        self.assert_call_ends_at(self.first)

    def test_when_the_node_reaches_neither_redis_nor_ss7_then_it_stands_down(self):
        redis = start_redis(self.stage, self.port)
        nodes = Nodes(self.site(), [f'servers: ["{HOST}:{self.port}"]',
                                    f"give_up_address: [sh, -c, 'echo give >> {self.addresses}']"])
        nodes.start()
        nodes.second.daemon.stop()
        self.addresses.unlink()
        redis.stop()
        nodes.first.exchange.stop()
        nodes.first.daemon.await_output("standing down.*neither Redis nor the SS7 network")
        wait_until("it gives up the address", self.addresses.exists)
        wait_until("it stands by", lambda: Nodes.stands_by(nodes.first))
        nodes.first.daemon.stop()

    def test_when_sentinel_names_a_new_master_then_the_pair_follows(self):
        master = start_redis(self.stage, self.port, "--repl-diskless-sync-delay", 0)
        replica_port, sentinel_port = self.stage.free_port(), self.stage.free_port()
        start_redis(self.stage, replica_port, "--replicaof", HOST,
                    self.port).await_output("Finished with success")
        file = self.stage.folder / "sentinel.conf"
        file.write_text(
            f"bind {HOST}\nport {sentinel_port}\nsentinel monitor main {HOST} {self.port} 1\n"
            "sentinel down-after-milliseconds main 1000\n")
        sentinel = self.stage.start("sentinel", "redis-server", file, "--sentinel")
        sentinel.await_output(r"\+slave")
        self.start(f'servers: ["{HOST}:{self.stage.free_port()}", "{HOST}:{sentinel_port}"]',
                   "sentinel_master: main")
        master.stop()
        await_alarm(self.first, "redis-unreachable")
        sentinel.await_output(r"\+switch-master")
        wait_until("Redis is back", lambda: "redis-unreachable" not in alarms(self.first))
        Nodes.switch_over(self.first)
        self.assert_call_ends_at(self.second)
