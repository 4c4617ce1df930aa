"""What one exchange sends reaches another unchanged through two gateways and SIP-I."""

from harness import isup
from harness.case import Case
from harness.isup import Message, number
from harness.pair import Pair

HOP_COUNTER = 0x3D

# Deliberately not in the order of their codes.
IAM_PARAMETERS = (
    (0x28, number("305550111")),  # original called number
    (0x0A, number("405550199", 0x13)),  # calling party number
    (0xFA, "000d0a0d0a2d2dff"),  # for national use, with octets that trouble a MIME parser
    (0x08, "80"),  # optional forward call indicators
    (0x0B, number("305550122")),  # redirecting number
    (0x13, "1331"),  # redirection information
    (HOP_COUNTER, "14"),
    (0x1D, "8090a3"),  # user service information
    (0x03, "7d0291816d03805031"),  # access transport
    (0x20, "0448656c6c6f"),  # user-to-user information
    (0xC0, "01" + number("89555", 0x11)),  # generic number
    (0xC0, "06" + number("405550133", 0x10)),  # generic number: additional calling party number
    (0x3F, number("40123", 0x13)),  # location number
    (0x31, "0005"),  # propagation delay counter
    (0xB7, "c0ffee"),  # unknown
    (0x39, "b7c0fac0"),  # parameter compatibility information: pass both on
    (0x2C, "fb"),  # generic notification indicator
    (0x1A, "04910007"),  # closed user group interlock code
    (0x34, "9181"),  # user teleservice information
)
IAM = Message(isup.IAM, "1021010f00", (number("305550100f"),), IAM_PARAMETERS)
NATIONAL = (0xFB, "0001020d0a")


class BackToBack(Case):
    def setUp(self):
        self.pair = Pair(self)

    def assert_passes_backward(self, message):
        self.assertEqual(self.pair.backward(message), message)

    def test_when_a_call_is_answered_then_only_satellites_and_hops_change(self):
        # Q.1912.5 7.1.6 counts the IP network as a satellite; each gateway counts a hop.
        expected = IAM._replace(fixed="11" + IAM.fixed[2:], optional=tuple(
            (code, "12" if code == HOP_COUNTER else value) for code, value in IAM_PARAMETERS))
        self.assertEqual(self.pair.call(IAM), expected)

        self.assert_passes_backward(Message(isup.ACM, "1234", (), (NATIONAL, (0x29, "01"))))
        self.assert_passes_backward(Message(isup.CPG, "01", (), ((0x03, "1e028188"), NATIONAL)))
        self.assert_passes_backward(Message(isup.ANM, "", (), (
            (0x2D, "0019"), NATIONAL, (0x21, number("305550100", 0x13)), (0x11, "1634"))))

        rel = Message(isup.REL, "", ("8090",), ((0x20, "04427965"), NATIONAL))
        self.assertEqual(self.pair.caller_releases(rel), rel)

    def test_when_the_called_side_releases_then_its_rel_arrives_whole(self):
        for is_answered, cause in ((False, "849181"), (True, "809f")):
            with self.subTest(is_answered=is_answered):
                self.pair.call(isup.SPEECH_IAM)
                if is_answered:
                    self.assert_passes_backward(isup.RINGING_ACM)
                    self.assert_passes_backward(Message(isup.ANM))
                rel = Message(isup.REL, "", (cause,), (NATIONAL, (0x03, "1e028188")))
                self.assertEqual(self.pair.called_releases(rel), rel)

    def test_when_the_caller_is_withheld_then_the_number_arrives_restricted(self):
        withheld = ((isup.CALLING_PARTY_NUMBER, number("405550199", 0x17)),)
        arrived = self.pair.call(isup.SPEECH_IAM._replace(optional=withheld))
        self.assertEqual(arrived.optional[:1], withheld)
        self.assertEqual(isup.cause_of(self.pair.caller_releases(isup.rel(16))), 16)


class Overlap(Case):
    def dial_through(self, addressing):
        pair = Pair(self, carrier_keys=[f"addressing: {addressing}"],
                    trunk_keys=["addressing: overlap"])
        arrived = pair.call(isup.SPEECH_IAM._replace(variable=(number("3055"),)))
        self.assertEqual(arrived.variable, (number("3055"),))
        for digits in ("8005", "0010"):
            sam = Message(isup.SAM, "", (digits,))
            self.assertEqual(pair.forward(sam), sam)
        self.assertEqual(pair.backward(isup.RINGING_ACM), isup.RINGING_ACM)
        pair.backward(Message(isup.ANM))
        self.assertEqual(isup.cause_of(pair.caller_releases(isup.rel(16))), 16)

    def test_when_digits_cross_in_further_invites_then_each_sam_arrives(self):
        self.dial_through("multiple-invites")

    def test_when_digits_cross_in_info_then_each_sam_arrives(self):
        self.dial_through("info")
