"""Calls with sofia-sip's nta over TCP."""

from harness.basic_calls import BasicCalls
from harness.case import Case
from harness.user_agents import Nta


class OverTcp(BasicCalls, Case):
    def setUp(self):
        gateway = self.site(protocol="sip", sip_transport="tcp")
        self.peer = Nta(self, gateway.peer_port, gateway.sip_port, "tcp")
        self.start(gateway)

    def test_when_the_caller_disconnects_while_it_rings_then_the_answer_still_reaches_it(self):
        self.peer_calls()
        self.peer.disconnect()
        self.exchange_answers()
        self.peer_hangs_up()
        self.assert_one_call("sip-to-isup", answered=True, released_by="sip", cause=16)

    def test_when_the_caller_disconnects_after_the_answer_then_our_bye_still_reaches_it(self):
        self.peer_calls()
        self.exchange_answers()
        self.peer.disconnect()
        self.exchange_hangs_up()
        self.assert_one_call("sip-to-isup", answered=True, released_by="isup", cause=16)

    def test_when_the_called_side_disconnects_while_it_rings_then_its_answer_is_taken(self):
        self.exchange_calls()
        self.peer.disconnect()
        self.peer_answers()
        self.exchange_hangs_up()
        self.assert_one_call("isup-to-sip", answered=True, released_by="isup", cause=16)
