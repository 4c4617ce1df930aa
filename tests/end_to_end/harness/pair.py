"""Two gateways back to back: ISUP to SIP to ISUP."""

from . import isup
from .raw_exchange import RawExchange
from .relay import Relay, start_relayed

CIC = 7


class Pair:
    """Calls go from the exchange `caller` through two daemons to the exchange `called`."""

    def __init__(self, case, protocol="sip-i", **settings):
        self.sites = first, second = [
            case.site(name=name, protocol=protocol, **settings) for name in "ab"]
        self._sip = Relay(case.stage, first.sip_port, second.sip_port)
        first.peer_port = self._sip.stand_in[second.sip_port]
        second.peer_port = self._sip.stand_in[first.sip_port]
        self.caller, self.called = map(RawExchange, self.sites)
        self._h248 = {site.h248_port: start_relayed(site) for site in self.sites}

    def call(self, iam):
        """Returns the IAM as it arrives."""
        self.caller.send(CIC, iam)
        self._far_cic, arrived = self.called.expect(isup.IAM)
        return arrived

    def forward(self, message, arrives_as=None):
        """Returns the message as it arrives."""
        self.caller.send(CIC, message)
        return self.called.expect(arrives_as or message.type)[1]

    def backward(self, message):
        """Returns the message as it arrives."""
        self.called.send(self._far_cic, message)
        cic, arrived = self.caller.expect(message.type)
        assert cic == CIC
        return arrived

    def caller_releases(self, rel):
        self.caller.release(CIC, rel)
        return self._settle(self.called.expect_release())

    def called_releases(self, rel):
        self.called.release(self._far_cic, rel)
        return self._settle(self.caller.expect_release())

    def sip_sent(self):
        """By each daemon, without retransmissions."""
        return [list(dict.fromkeys(self._sip.sent_by[site.sip_port])) for site in self.sites]

    def h248_sent(self):
        return [list(dict.fromkeys(relay.sent_by[port])) for port, relay in self._h248.items()]

    def _settle(self, rel):
        for site in self.sites:
            site.await_idle()
        return rel
