"""Eight calls between a user agent and an exchange: each direction, and each way to end."""

from . import isup
from .raw_exchange import DATA, PROTOCOL_DATA, RawExchange, parameters_of
from .user_agents import NUMBER
from .watching import records_in

CIC = 7
ANM = isup.Message(isup.ANM)


class BasicCalls:
    """For a Case whose setUp() calls start() and sets `peer` to one of user_agents.py."""

    def start(self, gateway):
        self.gateway = gateway
        self.exchange = RawExchange(gateway)
        gateway.start_daemon()
        gateway.start_media_gateway("--first-rtp-port", self.stage.free_port())
        gateway.await_ready()
        gateway.await_idle()

    def await_delivery(self, *kinds):
        """For a path that can tell when messages such as "ACK" and "200 BYE" have crossed it."""

    def peer_calls(self):
        self.peer.call("+49305550100")
        self.cic, iam = self.exchange.expect(isup.IAM)
        self.assertIn(isup.number("305550100")[4:-2], iam.variable[0])
        self.exchange.send(self.cic, isup.RINGING_ACM)
        self.peer.await_event("ringing")
        self.await_delivery("INVITE", "180 INVITE")

    def exchange_calls(self):
        self.peer.expect_call()
        self.cic = CIC
        self.exchange.send(CIC, isup.SPEECH_IAM._replace(variable=(isup.number(NUMBER[3:]),)))
        self.exchange.expect(isup.ACM)
        self.peer.await_event("ringing")
        self.await_delivery("INVITE", "180 INVITE")

    def exchange_answers(self):
        self.exchange.send(self.cic, ANM)
        self.peer.await_event("established")
        self.await_delivery("200 INVITE", "ACK")

    def peer_answers(self):
        self.peer.answer()
        self.exchange.expect(isup.ANM)
        self.peer.await_event("established")
        self.await_delivery("200 INVITE", "ACK")

    def peer_hangs_up(self):
        self.peer.hang_up()
        self.assertEqual(isup.cause_of(self.exchange.expect_release()), 16)
        self.peer.await_event("ended by 200")
        self.await_delivery("BYE", "200 BYE")

    def exchange_hangs_up(self):
        self.exchange.release(self.cic, isup.rel(16))
        self.peer.await_event("ended by BYE")
        self.await_delivery("BYE", "200 BYE")

    def assert_one_call(self, direction, **fields):
        self.peer.leave()
        self.gateway.await_idle()
        # Stopping writes every record.
        self.assertEqual(self.gateway.daemon.stop(), 0)
        fields["direction"] = direction
        self.assertEqual([{name: record[name] for name in fields}
                          for record in records_in(self.gateway.records)], [fields])
        types = [parameters_of(message[8:])[PROTOCOL_DATA][14]
                 for message in self.exchange.received if tuple(message[2:4]) == DATA]
        self.assertEqual(types.count(isup.IAM), int(direction == "sip-to-isup"))

    def test_when_the_peer_calls_and_hangs_up_then_both_sides_end(self):
        self.peer_calls()
        self.exchange_answers()
        self.peer_hangs_up()
        self.assert_one_call("sip-to-isup", answered=True, released_by="sip", cause=16)

    def test_when_the_peer_calls_and_the_exchange_hangs_up_then_both_sides_end(self):
        self.peer_calls()
        self.exchange_answers()
        self.exchange_hangs_up()
        self.assert_one_call("sip-to-isup", answered=True, released_by="isup", cause=16)

    def test_when_the_exchange_is_busy_then_the_peer_gets_486(self):
        self.peer_calls()
        self.exchange.release(self.cic, isup.rel(17))
        self.peer.await_event("ended by 486")
        self.await_delivery("486 INVITE", "ACK")
        self.assert_one_call("sip-to-isup", answered=False, released_by="isup", sip_status=486)

    def test_when_the_peer_cancels_then_the_circuit_is_released(self):
        self.peer_calls()
        self.peer.hang_up()
        self.exchange.expect_release()
        self.peer.await_event("ended by 487")
        self.await_delivery("CANCEL", "487 INVITE", "ACK")
        self.assert_one_call("sip-to-isup", answered=False, released_by="sip")

    def test_when_the_exchange_calls_and_hangs_up_then_both_sides_end(self):
        self.exchange_calls()
        self.peer_answers()
        self.exchange_hangs_up()
        self.assert_one_call("isup-to-sip", answered=True, released_by="isup", cause=16)

    def test_when_the_exchange_calls_and_the_peer_hangs_up_then_both_sides_end(self):
        self.exchange_calls()
        self.peer_answers()
        self.peer_hangs_up()
        self.assert_one_call("isup-to-sip", answered=True, released_by="sip", cause=16)

    def test_when_the_peer_is_busy_then_the_exchange_gets_cause_17(self):
        self.exchange_calls()
        self.peer.refuse()
        self.assertEqual(isup.cause_of(self.exchange.expect_release()), 17)
        self.peer.await_event("ended by 486")
        self.await_delivery("486 INVITE", "ACK")
        self.assert_one_call("isup-to-sip", answered=False, released_by="sip", sip_status=486)

    def test_when_the_exchange_gives_up_then_the_peer_gets_cancel(self):
        self.exchange_calls()
        self.exchange.release(self.cic, isup.rel(16))
        self.peer.await_event("ended by CANCEL")
        self.await_delivery("CANCEL", "487 INVITE", "ACK")
        self.assert_one_call("isup-to-sip", answered=False, released_by="isup")
