"""SIP peers that are away for a moment, or are not where their messages say."""

import socket
import ssl
import struct

from harness.case import Case
from harness.certificates import Authority
from harness.raw_sip import OFFER, RawSip, over_udp
from harness.stage import HOST, PATIENCE, wait_until
from harness.watching import await_answered, await_records


class Outages(Case):
    def start_site(self, *exchange_options, **settings):
        self.gateway = self.site(protocol="sip", **settings)
        self.gateway.start(*exchange_options)
        return self.gateway

    def listen(self):
        listener = self.enterContext(socket.create_server((HOST, self.gateway.peer_port)))
        listener.settimeout(PATIENCE)
        return listener

    def connect(self, transport):
        site = self.gateway
        if transport == "udp":
            peer = over_udp(site.peer_port, site.sip_port)
        else:
            peer = RawSip(socket.create_connection((HOST, site.sip_port)), "tcp", site.peer_port)
        self.enterContext(peer.connection)
        return peer

    def accept(self, listener):
        return RawSip(self.enterContext(listener.accept()[0]), "tcp", self.gateway.peer_port)

    def release_while_peer_is_away(self, transport):
        site = self.start_site(sip_transport=transport)
        peer = self.connect(transport)
        peer.invite()
        peer.in_dialog("ACK", 1, peer.expect("200"))
        call = await_answered(site, 1)[0]
        peer.connection.close()
        wait_until("the connection is gone", lambda: not site.ask("status")["sip"]["connections"])
        site.ask("release", str(call["id"]))
        await_records(site.records, 1)

    def test_when_a_udp_peer_is_back_after_our_bye_has_failed_then_it_still_gets_it(self):
        self.release_while_peer_is_away("udp")
        peer = self.connect("udp")
        peer.respond(peer.expect("BYE"), "200 OK")

    def test_when_a_tcp_peer_is_back_after_our_bye_has_failed_then_it_still_gets_it(self):
        self.release_while_peer_is_away("tcp")
        peer = self.accept(self.listen())
        peer.respond(peer.expect("BYE"), "200 OK")

    def test_when_via_has_the_source_port_of_a_lost_connection_then_the_200_still_arrives(self):
        site = self.start_site(sip_transport="tcp")
        listener = self.listen()
        peer = self.connect("tcp")
        peer.via = f"SIP/2.0/TCP {HOST}:{peer.connection.getsockname()[1]};rport"
        peer.invite()
        peer.expect("180")
        peer.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        peer.connection.close()
        peer = self.accept(listener)
        answer = peer.expect("200")
        peer.in_dialog("ACK", 1, answer)
        peer.in_dialog("BYE", 2, answer)
        self.assertEqual(await_records(site.records, 1)[0]["released_by"], "sip")

    def test_when_via_has_the_source_port_of_a_lost_connection_then_a_failure_arrives_too(self):
        site = self.start_site(sip_transport="tcp")
        listener = self.listen()
        peer = self.connect("tcp")
        peer.via = f"SIP/2.0/TCP {HOST}:{peer.connection.getsockname()[1]}"
        peer.invite(f"sip:+49305550017@{HOST}")
        peer.expect("486")
        site.await_idle()
        peer.connection.close()
        peer = self.accept(listener)
        peer.in_dialog("ACK", 1, peer.expect("486"))

    def test_when_our_invite_went_over_tls_then_a_200_in_the_clear_does_not_answer_it(self):
        self.require("openssl")
        authority = Authority(self.stage, "root")
        site = self.start_site(sip_transport="tls", sip_keys=authority.keys_for("gw", f"IP:{HOST}"))
        self.expect_status(site.exchange, 1)
        self.assertFalse(site.reload(site.configuration().replace(
            'listen: ["tls:', f'listen: ["udp:{HOST}:{site.sip_port}", "tls:'))["failed"])
        listener = self.listen()
        site.exchange.type("call 405550199")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(*authority.issue("peer", f"IP:{HOST}"))
        callee = RawSip(self.enterContext(context.wrap_socket(
            listener.accept()[0], server_side=True)), "tls", site.peer_port)
        invite = callee.expect("INVITE")

        in_the_clear = self.connect("udp")
        in_the_clear.respond(invite, "200 OK", body=OFFER)
        in_the_clear.in_dialog("BYE", 2, invite)
        in_the_clear.expect("481")  # So the 200 has been read.
        callee.respond(invite, "486 Busy Here")
        self.assertEqual(callee.expect("ACK").header("Via"), invite.header("Via"))
        site.await_idle()
