"""Malformed input on each side is counted and answered, and a call in progress outlives it."""

import socket
import struct

from harness import isup, raw_exchange
from harness.case import Case
from harness.relay import start_relayed
from harness.site import tally
from harness.stage import HOST, PATIENCE, wait_until

CIC = 3


class BadInput(Case):
    def setUp(self):
        self.gateway = self.site()
        self.exchange = raw_exchange.RawExchange(self.gateway)
        self.h248 = start_relayed(self.gateway)
        self.carrier = self.gateway.start_carrier("--answer-delay", 0)
        self.exchange.send(CIC, isup.SPEECH_IAM)
        self.exchange.expect(isup.ACM)
        self.exchange.expect(isup.ANM)

    def assert_counted_and_harmless(self, side, count):
        def counts():
            return self.gateway.ask("status")["malformed_messages"]

        wait_until(f"{count} are counted", lambda: counts()[side] >= count)
        self.assertEqual(counts(), {"sip": 0, "isup": 0, "m3ua": 0, "h248": 0, side: count})
        wait_until("the call is alone", lambda: self.gateway.ask("calls")["active"] == 1)
        (call,) = self.gateway.ask("calls")["calls"]
        self.assertEqual((call["state"], call["cic"]), ("answered", CIC))

        self.exchange.release(CIC, isup.rel(16))
        self.gateway.await_idle()
        self.carrier.stop()
        self.assertEqual(tally(self.carrier, "received"), (1, 1, 0))

    def test_when_sip_is_malformed_then_it_gets_400(self):
        peer = self.stage.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        peer.settimeout(PATIENCE)
        peer.connect((HOST, self.gateway.sip_port))
        here = f"{HOST}:{peer.getsockname()[1]}"

        def status_of_invite(name, content_type, body, cseq="1 INVITE"):
            peer.send((
                f"INVITE sip:+49305550100@{HOST} SIP/2.0\r\n"
                f"Via: SIP/2.0/UDP {here};branch=z9hG4bK{name}\r\nMax-Forwards: 70\r\n"
                f"From: <sip:a@{HOST}>;tag=1\r\nTo: <sip:b@{HOST}>\r\nCall-ID: {name}\r\n"
                f"CSeq: {cseq}\r\nContact: <sip:{here}>\r\nContent-Type: {content_type}\r\n"
                f"Content-Length: {len(body)}\r\n\r\n").encode() + body)
            while True:
                response = peer.recv(65535)
                if name.encode() in response and not response.startswith(b"SIP/2.0 100"):
                    return int(response.split()[1])

        peer.send(b"no SIP at all\r\n\r\n")
        for arguments in (
            ("bad-cseq", "application/sdp", b"", "one"),
            ("bad-sdp", "application/sdp", b"v=0\r\nm=audio\r\n"),
            ("short-iam", "application/ISUP;version=itu-t92+", isup.SPEECH_IAM.encode()[:4]),
            ("open-multipart", "multipart/mixed;boundary=b", b"--b\r\nContent-Type: a\0b\r\n"),
        ):
            self.assertEqual(status_of_invite(*arguments), 400, arguments)
        self.assert_counted_and_harmless("sip", 5)

    def test_when_isup_is_malformed_then_it_is_discarded(self):
        self.exchange.send_octets(CIC + 1, isup.SPEECH_IAM.encode()[:9])
        self.exchange.send_octets(CIC, bytes([isup.REL, 0x7F, 0]))
        self.exchange.send_octets(CIC, b"")
        self.assert_counted_and_harmless("isup", 3)

    def test_when_m3ua_is_malformed_then_it_gets_an_error(self):
        self.exchange.send_m3ua(raw_exchange.DATA, b"")
        self.exchange.send_m3ua((99, 1), b"")

        def error_codes():
            return [struct.unpack("!I", raw_exchange.parameters_of(message[8:])[0x000C])[0]
                    for message in self.exchange.received
                    if tuple(message[2:4]) == raw_exchange.ERROR]

        wait_until("both are answered", lambda: len(error_codes()) == 2)
        self.assertEqual(error_codes(), [0x16, 0x03])  # missing parameter, unsupported class
        self.assert_counted_and_harmless("m3ua", 2)

    def test_when_h248_is_malformed_then_a_request_gets_an_error(self):
        port = self.gateway.h248_port
        self.h248.deliver(port, bytes(range(256)))
        self.h248.deliver(port, b"MEGACO/2 <lab-mgw> Transaction=77{Context=-{Notify=")
        reply = wait_until("the request is answered", lambda: next(
            (message for message in self.h248.sent_by[port] if b"Error" in message), None))
        self.assertRegex(reply, rb"(?s)Reply ?= ?77\b.*Error ?= ?4\d\d")
        self.assert_counted_and_harmless("h248", 2)
