"""Links of the running daemon that need no SCTP in the kernel."""

import socket

from harness.signalling import FacingCase, LinkedSite, TcpCable
from harness.site import Site, tally
from harness.stage import HOST, PATIENCE


class TwoNetworks(Site):
    """Circuits 1 to 30 lead to an ITU exchange, and 31 to 60 to an ANSI one."""

    def configuration(self):
        return super().configuration().replace('"1-60"', '"1-30"').replace("media_gateways:", f"""\
  american:
    variant: ansi
    point_code: 1-2-3
    message_priority: 1
    links: [{{name: stp1, transport: tcp, remote: "{HOST}:{self.ansi_port}"}}]
media_gateways:""").replace("routes:", """\
  tandem:
    protocol: isup
    network: american
    remote_point_code: 4-5-6
    circuits: [{cics: "31-60", gateway: mgw1, termination: "tdm/1/{cic}"}]
routes:
  - {from: carrier-a, prefix: "+1", to: [tandem]}""")


class Links(FacingCase):
    def test_when_an_ipsp_client_registers_with_a_server_over_ipv6_then_calls_pass(self):
        try:
            socket.create_server(("::1", 0), family=socket.AF_INET6).close()
        except OSError:
            self.skipTest("this machine has no IPv6")
        port = self.stage.free_port()
        common = "registration: true, network_appearance: 3"
        self.start_sites(
            f'{common}, links: [{{name: one, role: ipsp-client, transport: sctp-udp, '
            f'remote: "[::1]:2905", remote_udp_port: {port}}}]',
            f'{common}, routing_context: 42, links: [{{name: one, role: ipsp-server, '
            f'transport: sctp-udp, local: "[::1]:2905", local_udp_port: {port}, remote: "::1"}}]')
        self.assert_calls_pass()

        link = self.west.links()["one"]
        self.assertEqual((link["routing_context"], link["remote"], link["destinations"]),
                         (42, ["[::1]:2905"], [{"point_code": 202, "state": "available"}]))
        table = self.stage.run(self.stage.programs / "sipigwctl", "-s", self.east.socket, "links")
        self.assertRegex(
            table.stdout, r"one +national +ipsp-server +sctp-udp +\[::1\]:2905 +::1 +active")
        self.assertRegex(table.stdout, r"101 +national +available +one available")

    def test_when_a_stranger_or_a_second_client_connects_then_the_server_closes_it(self):
        port = self.stage.free_port()
        site = self.add_site(LinkedSite, network=(
            f'links: [{{name: one, role: ipsp-server, transport: tcp, local: "{HOST}:{port}", '
            'remote: 127.0.0.2}]'))
        site.start_daemon()

        def connect_from(address):
            return self.stage.enter_context(
                socket.create_connection((HOST, port), PATIENCE, (address, 0)))

        self.assertEqual(connect_from(HOST).recv(1), b"")
        site.daemon.await_output("refused M3UA association from 127.0.0.1:.* no link on that port")
        site.await_links(one="listening")
        connect_from("127.0.0.2")
        site.await_links(one="connected")
        self.assertEqual(connect_from("127.0.0.2").recv(1), b"")
        site.daemon.await_output("its link has an association already")
        site.daemon.stop()

    def test_when_one_of_two_links_is_cut_under_traffic_then_no_answered_call_drops(self):
        first, second = self.stage.free_port(), self.stage.free_port()
        cable = TcpCable(self.stage, first)

        def client(name, port):
            return f'{{name: {name}, role: ipsp-client, transport: tcp, remote: "{HOST}:{port}"}}'

        def server(name, port):
            return (f'{{name: {name}, role: ipsp-server, transport: tcp, local: "{HOST}:{port}", '
                    f'remote: {HOST}}}')

        self.start_sites(f'links: [{client("one", cable.port)}, {server("two", second)}]',
                         f'links: [{server("one", first)}, {client("two", second)}]')
        self.assert_calls_survive(cable.cut)

    def test_when_a_daemon_has_an_itu_and_an_ansi_network_then_calls_reach_both(self):
        site = self.add_site(TwoNetworks, protocol="sip", cics=range(1, 61))
        site.ansi_port = self.stage.free_port()
        itu, ansi = (
            self.stage.start("exchange", self.stage.programs / "sipigw-lab", "exchange",
                             "--transport", "tcp", "--listen", f"{HOST}:{port}", *options)
            for port, options in (
                (site.m3ua_port, ("--cics", "1-30")),
                (site.ansi_port, ("--cics", "31-60", "--variant", "ansi", "--point-code", "4-5-6",
                                  "--remote-point-code", "1-2-3"))))
        site.start_daemon()
        site.start_media_gateway()
        site.await_ready()
        site.await_idle()
        for exchange, called, count in ((itu, "+49305550100", 2), (ansi, "+12125550100", 3)):
            carrier = site.start_carrier(
                "--calls", count, "--rate", 50, "--hold", 0.05, "--called", called)
            self.assertEqual(carrier.wait(), 0)
            site.await_idle()
            exchange.type("totals")
            self.assertEqual(tally(exchange, "received"), (count, count, 0))
        self.assertEqual(
            [(network["point_code"], network["destinations"][0]["point_code"])
             for network in site.ask("links")["networks"]], [(101, 202), (0x010203, 0x040506)])
