"""The daemon falls behind a flood."""

import itertools
from contextlib import suppress

from harness.case import Case
from harness.raw_sip import Message, over_udp
from harness.stage import wait_until
from harness.watching import await_alarm

ANSWER_OF_NO_CALL = Message(
    "SIP/2.0 200 OK\r\nFrom: <sip:a@invalid>;tag=a\r\nTo: <sip:b@invalid>;tag=999999-0\r\n"
    "Call-ID: NUMBER\r\n\r\n")


class Overload(Case):
    def setUp(self):
        self.gateway = self.site(protocol="sip", node_keys=["overload_delay: 5ms"])
        self.gateway.start()
        self.caller = over_udp(self.gateway.peer_port, self.gateway.sip_port)
        self.flooder = over_udp(self.stage.free_port(), self.gateway.sip_port)
        for peer in (self.caller, self.flooder):
            self.stage.enter_context(peer.connection)
        self.caller.invite()
        self.answer = self.caller.expect("200")
        self.caller.in_dialog("ACK", 1, self.answer)

    def assert_flood_gets_503_and_the_call_goes_on(self, template):
        numbers = itertools.count()
        connection = self.flooder.connection
        connection.setblocking(False)

        def is_refused():
            for _ in range(20_000):
                with suppress(BlockingIOError):
                    connection.send(template.text.replace("NUMBER", str(next(numbers))).encode())
                    if connection.recv(4096).startswith(b"SIP/2.0 503"):
                        return True
            return False

        wait_until("the flood is refused", is_refused)
        await_alarm(self.gateway, "sip-overload")
        wait_until("the kernel has room again",
                   lambda: self.gateway.ask("status")["overload"]["queue_delay_ms"] == 0)
        self.caller.in_dialog("BYE", 2, self.answer)
        while (response := self.caller.receive()).header("CSeq") != "2 BYE":
            pass
        self.assertEqual(response.title, "200")

    def test_when_invites_flood_in_then_they_are_refused(self):
        # It has no route, so that those which are admitted leave nothing behind.
        self.assert_flood_gets_503_and_the_call_goes_on(
            self.flooder.invite("sip:nobody@invalid", call_id="NUMBER"))

    def test_when_requests_with_made_up_tags_flood_in_then_they_are_refused_like_calls(self):
        self.assert_flood_gets_503_and_the_call_goes_on(
            self.flooder.in_dialog("BYE", 2, ANSWER_OF_NO_CALL))
