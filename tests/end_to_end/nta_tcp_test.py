"""Calls with sofia-sip's nta over TCP."""

from harness.basic_calls import BasicCalls
from harness.case import Case
from harness.user_agents import Nta


class OverTcp(BasicCalls, Case):
    def setUp(self):
        gateway = self.site(protocol="sip", sip_transport="tcp")
        self.peer = Nta(self, gateway.peer_port, gateway.sip_port, "tcp")
        self.start(gateway)
