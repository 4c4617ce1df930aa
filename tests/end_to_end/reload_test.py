"""Reloads of the running daemon."""

import os
import socket

from harness.case import Case
from harness.signalling import FacingCase
from harness.site import contexts_left, tally
from harness.stage import HOST, PATIENCE, wait_until


def changes(report):
    return {change["key"]: (change["change"], change["from"], change["to"])
            for change in report["changes"]}


def names(reports):
    return [each["name"] for each in reports]


class Reload(Case):
    def hold_a_call(self, site):
        carrier = site.start_carrier("--calls", 1, "--hold", 600, "--stay")
        wait_until("it is answered", lambda: site.ask("status")["calls"]["answered"] == 1)
        return carrier

    def hang_up(self, carrier):
        carrier.type("hang-up")
        carrier.await_output("calls have ended")
        carrier.stop()
        self.assertEqual(tally(carrier, "placed"), (1, 1, 0))

    def expect_a_call_to_pass(self, site, **options):
        self.assertEqual(site.start_carrier("--calls", 1, "--hold", 0, **options).wait(), 0)

    def test_when_it_is_a_dry_run_then_it_shows_the_difference_and_changes_nothing(self):
        site = self.site(carrier_keys=["username: us", "password: old-secret"])
        site.start()
        report = site.reload(site.configuration().replace('"1-30"', '"1-9"').replace(
            "old-secret", "new-secret").replace("name: gw", "name: other").replace(
            "  pstn:\n", '  b: {protocol: sip, peers: ["udp:127.0.0.2:5060"]}\n  pstn:\n'),
            "--dry-run")
        self.assertEqual(changes(report), {
            "interconnects.b": ("added", None, None),
            "interconnects.carrier-a.password": ("changed", "(hidden)", "(hidden)"),
            "interconnects.pstn.circuits[1].cics": ("changed", "1-30", "1-9")})
        self.assertEqual(report["need_restart"], ["node.name"])
        table = self.stage.run(self.stage.programs / "sipigwctl", "-s", site.socket, "reload",
                               "--dry-run").stdout
        self.assertRegex(table, r"changed +interconnects.pstn.circuits\[1\].cics +1-30 +1-9\n")
        self.assertEqual(len(site.ask("status")["peers"]), 1)

    def test_when_a_key_takes_a_restart_then_the_log_names_it_and_the_rest_applies(self):
        site = self.site()
        site.start()
        site.reload(site.configuration().replace("name: gw", "name: other\n  log_level: error"))
        site.daemon.await_output("take a restart, and are not in force: node.name\n")
        self.assertEqual(site.ask("status")["node"], "gw")
        self.assertIn("error", site.ask("log-level").values())

    def test_when_any_part_cannot_be_applied_then_none_is(self):
        site = self.site()
        site.start()
        carrier = self.hold_a_call(site)
        taken = self.enterContext(socket.create_server((HOST, self.stage.free_port())))
        free = self.stage.free_port()
        smaller = site.configuration().replace('"1-30"', '"1-2"')

        def with_gateways(*ports):
            return smaller.replace("media_gateways:\n", "media_gateways:\n" + "".join(
                f'  g{port}: {{local: "tcp:{HOST}:{port}", remote: "tcp:127.0.0.2:{port}"}}\n'
                for port in ports))

        for text, error in (
                (smaller.replace("trusted:", "trustd:"), "trustd"),
                (smaller.replace("point_code: 101", "point_code: 102"), "takes a restart"),
                (with_gateways(free, taken.getsockname()[1]), "in use")):
            report = site.reload(text)
            self.assertIn(error, " ".join(report["errors"]))
            self.assertEqual(site.ask("status")["trunks"][0]["leaving_circuits"], 0)
            self.assertEqual(names(site.ask("gateways")["media_gateways"]), ["mgw1"])
        socket.create_server((HOST, free)).close()
        self.hang_up(carrier)

    def test_when_a_gateway_is_replaced_then_the_old_one_keeps_its_call(self):
        site = self.site()
        site.start()
        carrier = self.hold_a_call(site)
        site.ask("block", "pstn", "30")
        old = site.media_gateway
        site.media_gateway_port = self.stage.free_port()
        site.reload(site.configuration())
        site.start_media_gateway()
        wait_until("the idle circuits have moved",
                   lambda: site.ask("status")["circuits"]["idle"] == 28)
        self.assertEqual([(each["name"], each["contexts"], each["leaving"])
                          for each in site.ask("gateways")["media_gateways"]],
                         [("mgw1.old", 1, True), ("mgw1", 0, False)])
        self.hang_up(carrier)
        site.daemon.await_output("media gateway mgw1.old has drained")
        old.stop()
        self.assertEqual(contexts_left(old), 0)
        self.assertEqual(site.ask("circuits", "pstn", "30")["circuits"][0]["blocks"],
                         ["local-maintenance"])
        site.ask("unblock", "pstn", "30")
        self.expect_a_call_to_pass(site)

    def test_when_a_gateway_changes_its_name_and_dialect_then_its_call_goes_on(self):
        site = self.site()
        site.start("--trace", site.trace)
        carrier = self.hold_a_call(site)
        site.gateway_keys = ["encoding: compact-text", "timers: {inactivity: 60s}"]
        self.assertFalse(site.reload(site.configuration().replace("mgw1", "east"))["failed"])
        site.await_gateway(name="east", contexts=1, state="in-service")
        self.hang_up(carrier)
        self.assertNotRegex(site.trace.read_text(), "BLO|CGB")

    def test_when_a_network_and_a_carrier_are_replaced_then_the_old_ones_finish_their_call(self):
        site = self.site()
        site.start()
        carrier = self.hold_a_call(site)
        site.m3ua_port, site.peer_port = self.stage.free_port(), self.stage.free_port()
        site.start_exchange()
        site.reload(site.configuration().replace("  national:", "  second:").replace(
            "network: national", "network: second").replace("carrier-a", "carrier-b"))
        wait_until("the idle circuits have moved", lambda: [
            (trunk["name"], trunk["circuits"]["idle"], trunk["leaving_circuits"])
            for trunk in site.ask("status")["trunks"]] == [("pstn.old", 0, 1), ("pstn", 29, 0)])
        self.expect_a_call_to_pass(site)
        self.hang_up(carrier)
        site.daemon.await_output("SS7 network national has drained")
        self.assertEqual(names(site.ask("links")["networks"]), ["second"])


class ReloadedLinks(FacingCase):
    def move_to_another_link(self, traffic_mode):
        ports = {"one": self.stage.free_port(), "two": self.stage.free_port()}

        def links(role, *wanted):
            ends = ('remote: "{host}:{port}"' if role == "client"
                    else 'local: "{host}:{port}", remote: {host}')
            return f"traffic_mode: {traffic_mode}, links: [" + ", ".join(
                f"{{name: {name}, role: ipsp-{role}, transport: tcp, "
                f"{ends.format(host=HOST, port=ports[name])}}}" for name in wanted) + "]"

        def change(site, network):
            site.network = network
            self.assertFalse(site.reload(site.configuration())["failed"])

        self.start_sites(links("client", "one"), links("server", "one"))
        self.east.start_carrier("--answer-delay", 0.01)
        caller = self.west.start_carrier("--calls", 80, "--rate", 20, "--hold", 0.05)
        wait_until("calls pass", lambda: self.west.ask("status")["calls"]["answered"] > 3)
        change(self.east, links("server", "one", "two"))
        change(self.west, links("client", "two"))
        self.west.daemon.await_output("link one of .* is removed")
        change(self.east, links("server", "two"))
        self.east.daemon.await_output("link one of .* is removed")
        self.assertEqual(caller.wait(), 0)
        self.assertEqual(list(self.west.links()), ["two"])
        socket.create_server((HOST, ports["one"])).close()

    def test_when_a_link_takes_the_place_of_another_then_no_call_fails(self):
        self.move_to_another_link("loadshare")

    def test_when_a_standby_takes_the_place_of_the_active_link_then_no_call_fails(self):
        self.move_to_another_link("override")


class ServiceManager(Case):
    def test_when_systemd_listens_then_it_hears_of_start_life_and_stop(self):
        systemd = self.enterContext(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        systemd.bind(str(self.stage.folder / "notify"))
        systemd.settimeout(PATIENCE)

        def expect(line):
            while line not in systemd.recv(4096).decode().split("\n"):
                pass

        site = self.site()
        os.environ.update(NOTIFY_SOCKET=systemd.getsockname(), WATCHDOG_USEC="2000000")
        try:
            site.start_daemon()
        finally:
            del os.environ["NOTIFY_SOCKET"], os.environ["WATCHDOG_USEC"]
        expect("READY=1")
        expect("WATCHDOG=1")
        site.start_exchange()
        site.start_media_gateway()
        expect("STATUS=ready to carry calls")
        site.daemon.stop()
        expect("STOPPING=1")
