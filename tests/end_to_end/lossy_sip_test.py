"""Calls with four independent SIP peers, over a path that loses the first copy of every message."""

from harness.basic_calls import BasicCalls
from harness.case import Case
from harness.lossy_path import LossyPath
from harness.proxy import NtaBehindKamailio
from harness.user_agents import Baresip, Nta, Sipp


class UnderLoss(BasicCalls):
    """Runs with each `agent` below."""

    def setUp(self):
        gateway = self.site(protocol="sip", sip_keys=["t1: 100ms"])
        agent_port = gateway.peer_port
        self.path = LossyPath(self.stage, gateway.sip_port, agent_port)
        gateway.peer_port = self.path.stand_in[agent_port]
        self.peer = self.agent(self, agent_port, self.path.stand_in[gateway.sip_port])
        self.start(gateway)

    def await_delivery(self, *kinds):
        for kind in kinds:
            self.path.await_passed(kind)
        self.assertLessEqual(set(kinds), self.path.lost)


class WithNta(UnderLoss, Case):
    agent = Nta


class WithKamailio(UnderLoss, Case):
    agent = NtaBehindKamailio


class WithSipp(UnderLoss, Case):
    agent = Sipp


class WithBaresip(UnderLoss, Case):
    agent = Baresip
