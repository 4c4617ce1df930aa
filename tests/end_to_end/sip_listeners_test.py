"""Our SIP listeners through reloads, and the choice between UDP and TCP."""

import re
import socket
import ssl

from harness.case import Case
from harness.certificates import Authority
from harness.raw_sip import RawSip, over_udp
from harness.stage import HOST, PATIENCE, wait_until
from harness.watching import await_records


class Listeners(Case):
    def start_site(self, **settings):
        self.gateway = self.site(protocol="sip", **settings)
        self.gateway.start("--hold", 0)
        self.first = f"udp:{HOST}:{self.gateway.sip_port}"
        return self.gateway

    def listening_on(self, *listeners, keys=()):
        lines = "".join(f"\n  {key}" for key in keys)
        return re.sub(r"  listen: \[.*\]", f"  listen: {list(listeners)}{lines}",
                      self.gateway.configuration())

    def reload(self, *listeners, keys=()):
        report = self.gateway.reload(self.listening_on(*listeners, keys=keys))
        self.assertFalse(report["failed"], report)

    def listeners(self):
        sip = self.gateway.ask("status")["sip"]
        return sip["listeners"], sip["leaving_listeners"]

    def over_udp(self, gateway_port, port=None):
        peer = over_udp(port or self.stage.free_port(), gateway_port)
        self.enterContext(peer.connection)
        return peer

    def call(self, peer):
        peer.invite()
        answer = peer.expect("200")
        peer.in_dialog("ACK", 1, answer)
        return answer

    def hang_up(self, peer, answer):
        peer.in_dialog("BYE", 2, answer)
        while "BYE" not in peer.expect("200").header("CSeq"):
            pass

    def test_when_a_listener_moves_then_it_stays_for_its_calls_and_takes_no_new_one(self):
        site = self.start_site()
        old = self.over_udp(site.sip_port)
        answer = self.call(old)
        port = self.stage.free_port()
        self.reload(f"udp:{HOST}:{port}")
        self.assertEqual(self.listeners(), ([f"udp:{HOST}:{port}"], [self.first]))

        new = self.over_udp(port)
        later = self.call(new)
        self.assertIn(f":{port}", later.header("Contact"))
        old.invite()
        old.expect("503", skipping="200")
        self.hang_up(old, answer)
        wait_until("the old listener is closed", lambda: not self.listeners()[1])
        self.enterContext(socket.socket(type=socket.SOCK_DGRAM)).bind((HOST, site.sip_port))
        self.hang_up(new, later)
        self.assertEqual([each["released_by"] for each in await_records(site.records, 2)],
                         ["sip", "sip"])

    def test_when_a_listener_moves_at_a_restart_then_a_resumed_call_can_end_on_the_old_one(self):
        site = self.start_site()
        peer = self.over_udp(site.sip_port)
        answer = self.call(peer)
        site.daemon.stop()
        site.sip_port = self.stage.free_port()
        site.start_daemon()
        site.await_ready()
        self.assertEqual(self.listeners(), ([f"udp:{HOST}:{site.sip_port}"], [self.first]))
        self.hang_up(peer, answer)
        wait_until("the old listener is closed", lambda: not self.listeners()[1])

    def test_when_a_leaving_listener_is_put_back_then_it_takes_calls_again(self):
        site = self.start_site()
        peer = self.over_udp(site.sip_port)
        answer = self.call(peer)
        self.reload(f"udp:{HOST}:{self.stage.free_port()}")
        self.reload(self.first)
        self.assertEqual(self.listeners()[0], [self.first])
        self.hang_up(peer, answer)
        self.hang_up(peer, self.call(peer))
        wait_until("the other listener is closed", lambda: self.listeners() == ([self.first], []))

    def test_when_a_reload_adds_tls_then_a_call_passes_over_it(self):
        self.require("openssl")
        self.start_site()
        authority = Authority(self.stage, "root")
        port = self.stage.free_port()
        self.reload(self.first, f"tls:{HOST}:{port}", keys=authority.keys_for("gw", f"IP:{HOST}"))
        context = ssl.create_default_context(cafile=authority.certificate)
        peer = RawSip(self.enterContext(context.wrap_socket(
            socket.create_connection((HOST, port)), server_hostname=HOST)), "tls", port + 1)
        self.hang_up(peer, self.call(peer))
        self.assertEqual(self.gateway.ask("status")["sip"]["connections"], 1)

    def test_when_a_new_listener_cannot_be_bound_or_is_only_tried_then_nothing_changes(self):
        site = self.start_site()
        taken = self.enterContext(socket.create_server((HOST, 0))).getsockname()[1]
        free = self.stage.free_port()
        report = site.reload(self.listening_on(f"udp:{HOST}:{free}", f"tcp:{HOST}:{taken}"))
        self.assertEqual(report["errors"], [
            f"sip.listen: cannot listen for SIP on tcp:{HOST}:{taken}: Address already in use"])
        report = site.reload(self.listening_on(f"udp:{HOST}:{free}"), "--dry-run")
        self.assertFalse(report["failed"], report)
        self.assertEqual(self.listeners(), ([self.first], []))
        self.enterContext(socket.socket(type=socket.SOCK_DGRAM)).bind((HOST, free))

    def take_call(self, peer, via):
        invite = peer.expect("INVITE")
        self.assertIn(via, invite.header("Via"))
        peer.respond(invite, "486 Busy Here")
        peer.expect("ACK", skipping="INVITE")
        self.gateway.await_idle()

    # RFC 3261 18.1.1
    def test_when_an_invite_passes_udp_mtu_then_it_tries_tcp_and_falls_back_to_udp(self):
        site = self.start_site()
        self.expect_status(site.exchange, 1)
        self.reload(self.first, f"tcp:{HOST}:{site.sip_port}", keys=["udp_mtu: 300"])
        over_datagrams = self.over_udp(site.sip_port, site.peer_port)
        with socket.create_server((HOST, site.peer_port)) as listener:
            listener.settimeout(PATIENCE)
            site.exchange.type("call 405550199")
            with listener.accept()[0] as connection:
                self.take_call(RawSip(connection, "tcp", site.peer_port), "SIP/2.0/TCP")
        site.exchange.type("call 405550199")
        self.take_call(over_datagrams, "SIP/2.0/UDP")
