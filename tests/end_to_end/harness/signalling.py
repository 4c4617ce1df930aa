"""Two daemons that face each other over M3UA, and what may stand between them."""

import re
import select
import socket
import threading
from dataclasses import dataclass
from pathlib import Path

from .case import Case
from .site import Site, tally
from .stage import HOST, wait_until
from .watching import ctl

WEST, EAST = 101, 202


@dataclass
class LinkedSite(Site):
    """`network` holds the keys of its SS7 network, in YAML's flow style."""

    point_code: int = WEST
    network: str = ""

    def configuration(self):
        text = re.sub(r"(?s)  national:\n.*?(?=media_gateways:)",
                      f"  national: {{point_code: {self.point_code}, {self.network}}}\n",
                      super().configuration())
        # A transfer point loses the GRS of the site that is up first.
        return text.replace(
            f"remote_point_code: {EAST}",
            f"remote_point_code: {WEST + EAST - self.point_code}\n    timers: {{t22: 1s}}")

    def links(self):
        return {link["name"]: link for link in self.ask("links")["links"]}

    def await_links(self, **states):
        wait_until(f"the links of {self.name} are {states}", lambda: all(
            link["state"] == states.get(name, link["state"])
            for name, link in self.links().items()))

    def answered_calls(self, origin):
        return {call["id"] for call in self.ask("calls")["calls"]
                if call["state"] == "answered" and call["from"] == origin}


class FacingCase(Case):
    def add_site(self, kind, **settings):
        self._sites.append(kind(self.stage, **settings))
        return self._sites[-1]

    def start_sites(self, west_network, east_network):
        self.west, self.east = sites = [
            self.add_site(LinkedSite, name=name, point_code=code, network=network)
            for name, code, network in (("west", WEST, west_network), ("east", EAST, east_network))]
        for site in sites:
            site.start_daemon()
            site.start_media_gateway()
        for site in sites:
            site.await_ready()
            site.await_idle()

    def assert_calls_pass(self, count=16):
        """By default one for each SLS."""
        called = self.east.start_carrier("--answer-delay", 0.01)
        caller = self.west.start_carrier("--calls", count, "--rate", 50, "--hold", 0.5)
        self.assertEqual(caller.wait(), 0)
        self.assertEqual(tally(caller, "placed"), (count, count, 0))
        called.stop()
        for site in self.west, self.east:
            for link in site.links().values():
                self.assertEqual((link["bad_messages"], link["errors_received"]), (0, 0))

    def assert_calls_survive(self, cut_first_link):
        """Both sites have the links `one` and `two`."""
        def carried():
            return {name: link["messages_received"] for name, link in self.west.links().items()}

        for site in self.west, self.east:
            site.await_links(one="active", two="active")
        traffic = self.east.start_carrier(
            "--calls", 1000, "--rate", 3, "--hold", 0.1, "--answer-delay", 0.01,
            "--wait-for-start")
        caller = self.west.start_carrier(
            "--calls", 8, "--rate", 50, "--hold", 600, "--answer-delay", 0.01, "--stay")
        wait_until("the calls are answered",
                   lambda: len(self.west.answered_calls("carrier-a")) == 8)
        before = carried()
        self.assertGreater(min(before.values()), 0)
        traffic.type("start")
        wait_until("there is traffic", lambda: carried() != before)

        cut_first_link()
        wait_until("the link is lost", lambda: self.west.links()["one"]["state"] != "active")
        before = carried()
        wait_until("the traffic goes on", lambda: carried()["two"] > before["two"] + 6)
        self.assertEqual(len(self.west.answered_calls("carrier-a")), 8)
        self.assertEqual(len(self.east.answered_calls("pstn")), 8)

        caller.type("hang-up")
        caller.await_output("calls have ended")
        caller.type("totals")
        self.assertEqual(tally(caller, "placed"), (8, 8, 0))
        self.expect_status(traffic, 1)  # it has not placed all its calls
        traffic.stop()
        # A stop would keep an answered call that the traffic has left.
        for site in self.west, self.east:
            for call in site.ask("calls")["calls"]:
                ctl(site, "release", call["id"])
        for site in self.west, self.east:
            site.daemon.stop()


class TcpCable:
    """Carries one connection from its own port to another, until it is cut."""

    def __init__(self, stage, far_port):
        self.port = stage.free_port()
        self._far_port = far_port
        self._listener = stage.enter_context(socket.create_server((HOST, self.port)))
        self._cutter, self._is_cut = map(stage.enter_context, socket.socketpair())
        thread = threading.Thread(target=self._serve)
        thread.start()
        stage.callback(thread.join)
        stage.callback(self.cut)

    def cut(self):
        self._cutter.close()

    def _readable(self, *sockets):
        ready = select.select([self._is_cut, *sockets], [], [])[0]
        return None if self._is_cut in ready else ready[0]

    def _serve(self):
        while self._readable(self._listener):
            try:
                with self._listener.accept()[0] as near, \
                        socket.create_connection((HOST, self._far_port)) as far:
                    while (source := self._readable(near, far)) and (data := source.recv(65536)):
                        (far if source is near else near).sendall(data)
            except OSError:
                continue
        self._listener.close()


class OsmoStp:
    """Osmocom's transfer point. It knows each site by its port, or else lets sites register."""

    def __init__(self, stage, registration=False):
        self.port = stage.free_port()
        self.ports = {code: stage.free_port() for code in (WEST, EAST)}
        servers = routes = ""
        for code, dotted in ((WEST, "0.12.5"), (EAST, "0.25.2")):
            servers += f"""\
 asp asp{code} {self.ports[code]} {self.port} m3ua
  remote-ip {HOST}
 as as{code} m3ua
  asp asp{code}
  traffic-mode loadshare
  routing-key {code} {dotted}
"""
            routes += f"  update route {dotted} 7.255.7 linkset as{code}\n"
        static = f"{servers} route-table system\n{routes}"
        file = stage.folder / f"stp{self.port}.cfg"
        # Its console has a fixed port, so that gets a loopback address of its own.
        file.write_text(f"""\
log stderr
 logging level set-all notice
line vty
 bind 127.29.{self.port // 256}.{self.port % 256}
cs7 instance 0
 xua rkm routing-key-allocation dynamic-permitted
{"" if registration else static} listen m3ua {self.port}
  local-ip {HOST}
  accept-asp-connections {"dynamic-permitted" if registration else "pre-configured"}
""")
        self.process = stage.start(f"osmo-stp on {self.port}", "osmo-stp", "-c", file)
        wait_until("osmo-stp listens",
                   lambda: f" {self.port} " in Path("/proc/net/sctp/eps").read_text())

    def link(self, code, name="stp", transport="sctp"):
        return (f'{{name: {name}, transport: {transport}, remote: "{HOST}:{self.port}", '
                f'local: "{HOST}:{self.ports[code]}"}}')
