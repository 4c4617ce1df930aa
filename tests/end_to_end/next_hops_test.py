"""Where our requests go when Contact or Record-Route holds a name (RFC 3263), with dnsmasq."""

import select
import socket
import ssl

from harness.case import Case
from harness.certificates import Authority
from harness.raw_sip import OFFER, RawSip, over_udp
from harness.stage import HOST, PATIENCE, is_listening, wait_until
from harness.watching import await_answered

STRANGER = "127.0.0.9"


class Carrier:
    """One that never calls from the port on which it listens."""

    transport: str
    service: str
    srv_prefix: str

    def start_with(self, *records, **settings):
        """In a record, {port} stands for the carrier's port, and {other} for a further one."""
        self.require("/usr/sbin/dnsmasq")
        self.dns_port, self.other_port = self.stage.free_port(), self.stage.free_port()
        keys = [f'dns_servers: ["{HOST}:{self.dns_port}"]']
        if self.transport == "tls":
            self.require("openssl")
            self.authority = Authority(self.stage, "root")
            self.identity = self.authority.issue("peer", f"IP:{HOST},DNS:carrier.test")
            keys += self.authority.keys_for("gw", f"IP:{HOST}")
        self.gateway = self.site(protocol="sip", sip_transport=self.transport, sip_keys=keys,
                                 **settings)
        self.listener = self.listen(self.gateway.peer_port)
        self.dns = self.stage.start(
            "dnsmasq", "/usr/sbin/dnsmasq", "--no-daemon", "--conf-file=/dev/null", "--no-resolv",
            "--no-hosts", "--bind-interfaces", f"--listen-address={HOST}", "--local=/#/",
            f"--port={self.dns_port}", "--local-ttl=1", f"--host-record=sbc.test,{HOST}",
            *(each.format(port=self.gateway.peer_port, other=self.other_port) for each in records))
        wait_until("dnsmasq listens", lambda: is_listening(self.dns_port))
        self.gateway.start("--hold", 0)

    def naptr_records(self, port):
        return [f"--naptr-record=carrier.test,10,10,s,{self.service},,{self.srv_prefix}.pool.test",
                f"--srv-host={self.srv_prefix}.pool.test,sbc.test,{port}"]

    def listen(self, port, address=HOST):
        if self.transport == "udp":
            listener = socket.socket(type=socket.SOCK_DGRAM)
            listener.bind((address, port))
            listener.connect((HOST, self.gateway.sip_port))
        else:
            listener = socket.create_server((address, port))
        listener.settimeout(PATIENCE)
        return self.stage.enter_context(listener)

    def secured(self, connection, protocol, **options):
        if self.transport == "tls":
            context = ssl.SSLContext(protocol)
            context.load_verify_locations(self.authority.certificate)
            context.load_cert_chain(*self.identity)
            connection = context.wrap_socket(connection, **options)
        return RawSip(self.stage.enter_context(connection), self.transport, self.gateway.peer_port)

    def accept(self, listener):
        connection = listener if self.transport == "udp" else listener.accept()[0]
        return self.secured(connection, ssl.PROTOCOL_TLS_SERVER, server_side=True)

    def place_call(self, *headers):
        if self.transport == "udp":
            caller = over_udp(self.stage.free_port(), self.gateway.sip_port)
            self.stage.enter_context(caller.connection)
            caller.via = f"SIP/2.0/UDP {HOST}:{self.gateway.peer_port};rport"
        else:
            caller = self.secured(socket.create_connection((HOST, self.gateway.sip_port), PATIENCE),
                                  ssl.PROTOCOL_TLS_CLIENT, server_hostname=HOST)
        caller.invite(f"sip:+49305550100@{HOST}", *headers)
        answer = caller.expect("200")
        caller.in_dialog("ACK", 1, answer)
        # Its response shows that the ACK has arrived.
        caller.in_dialog("OPTIONS", 2, answer)
        while "OPTIONS" not in caller.expect("200").header("CSeq"):
            pass
        return caller

    def place_call_and_leave(self, *headers):
        caller = self.place_call(*headers)
        if self.transport != "udp":
            caller.connection.shutdown(socket.SHUT_WR)
            while caller.connection.recv(4096):
                pass

    def release(self):
        self.gateway.ask("release", str(await_answered(self.gateway, 1)[0]["id"]))

    def expect_bye_at(self, listener):
        self.release()
        peer = self.accept(listener)
        peer.respond(bye := peer.expect("BYE"), "200 OK")
        return bye

    def test_when_dns_does_not_know_the_contact_then_the_bye_reaches_the_peers_listener(self):
        self.start_with()
        self.place_call_and_leave("Contact: <sip:unknown.test>")
        self.assertRegex(self.expect_bye_at(self.listener).text, "^BYE sip:unknown.test SIP")

    def test_when_dns_is_silent_after_a_restart_then_the_bye_reaches_the_peers_listener(self):
        self.start_with()
        self.place_call("Record-Route: <sip:sbc.test;lr>")
        self.gateway.daemon.stop()
        self.dns.stop()
        self.stage.enter_context(socket.socket(type=socket.SOCK_DGRAM)).bind((HOST, self.dns_port))
        self.gateway.start_daemon()
        self.gateway.await_ready()
        self.assertEqual(self.expect_bye_at(self.listener).header("Route"), "<sip:sbc.test;lr>")

    def test_when_the_route_has_naptr_records_then_the_bye_follows_them_even_after_a_reload(self):
        self.start_with(*self.naptr_records("{other}"))
        self.place_call("Record-Route: <sip:carrier.test;lr>")
        self.assertFalse(self.gateway.reload(self.gateway.configuration())["failed"])
        self.expect_bye_at(self.listen(self.other_port))

    def test_when_name_or_address_leads_out_of_the_interconnect_then_the_peer_gets_the_bye(self):
        self.start_with(f"--host-record=elsewhere.test,{STRANGER}")
        stranger = self.listen(self.other_port, STRANGER)
        peer = None
        for host in ("elsewhere.test", STRANGER):
            self.place_call_and_leave(
                f"Contact: <sip:{host}:{self.other_port};transport={self.transport}>")
            self.release()
            peer = peer or self.accept(self.listener)
            while host not in (bye := peer.expect("BYE")).text:
                pass
            peer.respond(bye, "200 OK")
            self.gateway.await_idle()
        self.assertEqual(select.select([stranger], [], [], 0)[0], [])

    def test_when_a_peer_has_no_transport_then_naptr_finds_it_for_invite_ack_and_bye(self):
        self.start_with(*self.naptr_records("{port}"), peer="sip:carrier.test")
        found = ("sip:carrier.test", f"{self.transport}:{HOST}:{self.gateway.peer_port}")
        wait_until("the peer is found", lambda: [found] == [
            (peer["name"], peer["address"]) for peer in self.gateway.ask("status")["peers"]])
        self.gateway.exchange.type("call 405550199")
        peer = self.accept(self.listener)
        peer.respond(peer.expect("INVITE"), "200 OK", "Contact: <sip:carrier.test>", body=OFFER)
        peer.expect("ACK", skipping="INVITE")
        peer.respond(peer.expect("BYE"), "200 OK")

    def test_when_a_200_follows_the_refusal_then_its_dialog_is_acknowledged_and_ended(self):
        self.start_with()
        self.expect_status(self.gateway.exchange, 1)
        self.gateway.exchange.type("call 405550199")
        peer = self.accept(self.listener)
        peer.respond(invite := peer.expect("INVITE"), "408 Request Timeout")
        peer.expect("ACK", skipping="INVITE")
        peer.respond(invite, "200 OK", "Contact: <sip:unknown.test>", body=OFFER)
        peer.expect("ACK")
        peer.respond(peer.expect("BYE"), "200 OK")


class Connected(Carrier):
    def test_when_the_contacts_address_refuses_then_the_callers_connection_serves(self):
        self.start_with()
        caller = self.place_call(
            f"Contact: <sip:{HOST}:{self.other_port};transport={self.transport}>")
        self.release()
        caller.respond(caller.expect("BYE"), "200 OK")

    def test_when_the_callers_connection_is_open_then_it_serves_for_an_unknown_name(self):
        self.start_with()
        caller = self.place_call("Contact: <sip:unknown.test>")
        self.release()
        caller.respond(caller.expect("BYE"), "200 OK")
        self.assertEqual(select.select([self.listener], [], [], 0)[0], [])

    def test_when_the_first_server_refuses_the_connection_then_the_next_gets_the_bye(self):
        name = f"{self.srv_prefix}.carrier.test"
        self.start_with(f"--srv-host={name},sbc.test,{self.stage.free_port()},10",
                        f"--srv-host={name},sbc.test,{{other}},20")
        self.place_call(f"Contact: <sip:carrier.test;transport={self.transport}>")
        self.expect_bye_at(self.listen(self.other_port))


class Udp(Carrier, Case):
    transport, service, srv_prefix = "udp", "SIP+D2U", "_sip._udp"


class Tcp(Connected, Case):
    transport, service, srv_prefix = "tcp", "SIP+D2T", "_sip._tcp"


class Tls(Connected, Case):
    transport, service, srv_prefix = "tls", "SIPS+D2T", "_sips._tcp"

    def test_when_tls_is_mutual_then_naptr_cannot_choose_a_plain_transport(self):
        self.start_with("--naptr-record=carrier.test,1,1,s,SIP+D2U,,_sip._udp.carrier.test",
                        "--srv-host=_sip._udp.carrier.test,sbc.test,{other}",
                        *self.naptr_records("{port}"), carrier_keys=["mutual_tls: true"])
        site = self.gateway
        site.daemon.stop()
        site.peer = "sip:carrier.test"
        text = site.configuration().replace(
            'listen: ["', f'listen: ["udp:{HOST}:{site.sip_port}", "')
        site.configuration = lambda: text
        site.start_daemon()
        site.daemon.await_output(f"sip:carrier.test is at {HOST}:{site.peer_port} over tls")
        site.await_ready()
        self.place_call_and_leave("Contact: <sip:carrier.test>")
        self.expect_bye_at(self.listener)
