"""Several active nodes behind Kamailio's dispatcher, configured as the example has it."""

import signal

from harness.case import Case
from harness.stage import HOST, PROJECT, is_listening, wait_until


class Dispatcher(Case):
    def setUp(self):
        self.require("kamailio")
        self.nodes = [self.site(name=name) for name in ("east", "west")]
        proxy, carrier = self.stage.free_port(), self.stage.free_port()
        for node in self.nodes:
            node.peer_port = proxy
            node.start("--hold", 0, "--answer-delay", 0)
        listed = self.stage.folder / "dispatcher.list"
        listed.write_text("".join(f"1 sip:{HOST}:{node.sip_port}\n" for node in self.nodes))
        text = (PROJECT / "config/kamailio/dispatcher.cfg").read_text()
        for example, own in (("192.0.2.1:5060", f"{HOST}:{proxy}"),
                             ("198.51.100.1:5060", f"{HOST}:{carrier}"),
                             ("/etc/kamailio/dispatcher.list", str(listed))):
            text = text.replace(example, own)
        file = self.stage.folder / "kamailio.cfg"
        file.write_text(text)
        kamailio = self.stage.start("kamailio", "kamailio", "-DD", "-E", "-n", 1, "-f", file, "-Y",
                                    self.stage.folder, "-m", 32, "-M", 8)
        wait_until("Kamailio listens", lambda: is_listening(proxy) or not kamailio.is_running())
        self.ports = carrier, proxy

    def place(self, count):
        carrier = self.nodes[0].start_carrier("--calls", count, "--rate", 50, "--hold", 0,
                                              ports=self.ports)
        self.assertEqual(carrier.wait(), 0)

    def answered(self):
        return [
            node.ask("status")["calls"]["answered"] for node in self.nodes
            if node.daemon.is_running()]

    def test_when_nodes_drain_or_die_then_the_others_carry_every_call(self):
        east, west = self.nodes
        self.place(10)
        self.assertEqual(self.answered(), [5, 5])

        east.ask("drain")
        self.place(4)
        self.assertEqual(self.answered(), [5, 9])
        east.ask("drain", "off")

        self.expect_status(west.daemon, -signal.SIGKILL)
        west.await_idle()
        west.daemon.send_signal(signal.SIGKILL)
        self.place(4)
        self.assertEqual(self.answered(), [9])

    def test_when_an_exchange_calls_then_the_carrier_is_reached_from_each_node(self):
        self.nodes[0].start_carrier(ports=self.ports)
        for node in self.nodes:
            node.exchange.type("call 405550199")
        wait_until("both are answered", lambda: self.answered() == [1, 1])
