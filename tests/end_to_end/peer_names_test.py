"""Peers by name, with dnsmasq or a scripted server as the only one for DNS."""

from pathlib import Path

from harness.case import Case
from harness.dns import A, AAAA, Dns
from harness.large_site import LargeSite, address_of
from harness.site import Site, tally
from harness.stage import HOST, is_listening, wait_until


class PeerNames(Case):
    def start_with(self, peer, **settings):
        self.require("/usr/sbin/dnsmasq")
        self.dns_port = self.stage.free_port()
        self.gateway = self.site(peer=peer, sip_keys=[f'dns_servers: ["{HOST}:{self.dns_port}"]'],
                                 **settings)
        self.gateway.start_carrier("--hold", 0)
        self.gateway.start("--hold", 0, "--trace", self.gateway.trace)

    def serve(self, *records):
        server = self.stage.start(
            "dnsmasq", "/usr/sbin/dnsmasq", "--no-daemon", "--conf-file=/dev/null", "--no-resolv",
            "--no-hosts", "--bind-interfaces", f"--listen-address={HOST}", "--local=/#/",
            f"--port={self.dns_port}", "--local-ttl=1", *records)
        wait_until("dnsmasq listens", lambda: is_listening(self.dns_port))
        return server

    def await_addresses(self, *addresses):
        wait_until(f"the peer is at {addresses}", lambda: list(addresses) == [
            peer["address"] for peer in self.gateway.ask("status")["peers"]])

    def expect_a_call_to_complete(self):
        self.gateway.exchange.type("call 405550199")
        self.gateway.await_trace("received RLC")
        self.gateway.await_idle()
        self.gateway.exchange.type("totals")
        self.assertEqual(tally(self.gateway.exchange, "placed"), (1, 1, 0))

    def test_when_the_name_has_srv_records_then_calls_go_by_their_priority(self):
        self.start_with("udp:carrier.test")
        first, second = self.gateway.peer_port, self.stage.free_port()
        self.serve(f"--srv-host=_sip._udp.carrier.test,b.carrier.test,{second},20",
                   f"--srv-host=_sip._udp.carrier.test,a.carrier.test,{first},10",
                   f"--host-record=a.carrier.test,{HOST}", "--host-record=b.carrier.test,127.0.0.2")
        self.await_addresses(f"udp:{HOST}:{first}", f"udp:127.0.0.2:{second}")
        self.expect_a_call_to_complete()

    def test_when_the_peer_has_sctp_in_udp_then_the_srv_records_for_sctp_find_it(self):
        self.start_with("sctp-udp:carrier.test", sip_transport="sctp-udp")
        self.serve(f"--srv-host=_sip._sctp.carrier.test,a.carrier.test,{self.gateway.peer_port}",
                   f"--host-record=a.carrier.test,{HOST}")
        self.await_addresses(f"sctp-udp:{HOST}:{self.gateway.peer_port}")
        self.expect_a_call_to_complete()

    def test_when_dns_fails_then_the_address_stays_until_an_answer_withdraws_it(self):
        self.start_with("udp:carrier.test:{port}")
        self.await_addresses(None)
        server = self.serve(f"--host-record=carrier.test,{HOST}")
        self.await_addresses(f"udp:{HOST}:{self.gateway.peer_port}")
        server.stop()
        self.expect_a_call_to_complete()
        self.serve()
        self.await_addresses(None)
        self.gateway.daemon.await_output("cannot be found: it has no address")

    def test_when_the_name_is_in_the_hosts_file_then_no_server_is_needed(self):
        hosts = Path("/etc/hosts")
        if not hosts.exists() or "localhost" not in hosts.read_text():
            self.skipTest("this machine's hosts file lacks localhost")
        self.start_with("udp:localhost:{port}")
        self.await_addresses(f"udp:{HOST}:{self.gateway.peer_port}")


class ScriptedNames(Case):
    def addresses(self, site):
        return [peer["address"] for peer in site.ask("status")["peers"]]

    def test_when_dns_fails_for_one_family_then_the_addresses_of_that_family_stay(self):
        answers = {A: ["127.0.0.2"], AAAA: []}
        dns = self.enterContext(Dns(lambda name, kind: answers[kind]))
        site = Site(self.stage, peer="udp:carrier.test:{port}", sip_keys=[dns.key])
        site.start_daemon()
        known = [f"udp:127.0.0.2:{site.peer_port}"]
        wait_until("the peer is found", lambda: self.addresses(site) == known)
        answers.update({A: None, AAAA: ["::1"]})
        asked = dns.questions[AAAA]
        wait_until("it has asked twice more", lambda: dns.questions[AAAA] >= asked + 2)
        self.assertEqual(self.addresses(site), known)
        answers.update({A: ["127.0.0.3"], AAAA: None})
        wait_until("the peer has moved",
                   lambda: self.addresses(site) == [f"udp:127.0.0.3:{site.peer_port}"], 30)

    def test_when_there_are_a_thousand_names_then_each_is_found(self):
        dns = self.enterContext(Dns(lambda name, kind: [address_of(name)] if kind == A else []))
        site = LargeSite(self.stage, pairs=range(1000), has_names=True, sip_keys=[dns.key])
        site.start_alone()
        expected = [f"udp:{address_of(f'c{number}')}:{site.peer_port}" for number in site.pairs]
        wait_until("every peer is found", lambda: self.addresses(site) == expected, 60)
