"""Each supplementary service from one exchange to another through two gateways."""

from harness import isup, tshark
from harness.case import Case
from harness.isup import Message, number
from harness.pair import CIC, Pair

ACCESS_TRANSPORT, OPTIONAL_FORWARD, REDIRECTING, REDIRECTION = 0x03, 0x08, 0x0B, 0x0C
REDIRECTION_INFORMATION, INTERLOCK, USER_INFORMATION, CONNECTED = 0x13, 0x1A, 0x20, 0x21
ORIGINAL_CALLED, USER_INDICATORS, NOTIFICATION, REMOTE_OPERATIONS = 0x28, 0x2A, 0x2C, 0x32
DIVERSION_INFORMATION, MLPP, MCID_REQUEST, MCID_RESPONSE = 0x36, 0x3A, 0x3B, 0x3C
RESTRICTION, CCSS, GVNS, CALLED_IN, CCNR, GENERIC = 0x40, 0x4B, 0x4C, 0x6F, 0x7A, 0xC0

IAM_SERVICES = {
    isup.CALLING_PARTY_NUMBER: number("405550199", 0x13),
    OPTIONAL_FORWARD: "83",
    INTERLOCK: "04900007",
    ORIGINAL_CALLED: number("305550111"),
    REDIRECTING: number("305550122", 0x14),
    REDIRECTION_INFORMATION: "0432",
    CALLED_IN: number("800123"),
    ACCESS_TRANSPORT: "6d038050317104805032" + "33",
    USER_INFORMATION: "0448690d0a",
    CCSS: "01",
}
DIVERTING = {NOTIFICATION: "fb", REDIRECTION: number("305550133"), DIVERSION_INFORMATION: "0a"}
RINGING = {NOTIFICATION: "e0", CCNR: "01", USER_INFORMATION: "0401"}
ANSWER = {CONNECTED: number("305550133", 0x17), GENERIC: "05" + number("305550144", 0x14),
          ACCESS_TRANSPORT: "4d03805039", RESTRICTION: "01", USER_INFORMATION: "0402"}
IDENTIFICATION = {MCID_RESPONSE: "01", isup.CALLING_PARTY_NUMBER: number("405550199", 0x17)}


def message(kind, fixed="", parameters=(), variable=()):
    return Message(kind, fixed, variable, tuple(dict(parameters).items()))


def notification(value):
    return message(isup.CPG, "02", {NOTIFICATION: value})


HOLD, RETRIEVAL = notification("f9"), notification("fa")


class Services(Case):
    def assert_has(self, arrived, parameters):
        self.assertEqual({code: dict(arrived.optional).get(code)
                          for code in parameters}, parameters)

    def place_call(self, pair, parameters):
        return pair.call(isup.SPEECH_IAM._replace(optional=tuple(parameters.items())))

    def call_with_every_service(self, pair):
        self.assert_has(self.place_call(pair, IAM_SERVICES), IAM_SERVICES)
        self.assert_has(pair.backward(message(isup.IDR, "", {MCID_REQUEST: "01"})),
                        {MCID_REQUEST: "01"})
        self.assert_has(pair.forward(message(isup.IRS, "", IDENTIFICATION)), IDENTIFICATION)
        self.assert_has(pair.backward(message(isup.ACM, "1214", DIVERTING)), DIVERTING)
        self.assert_has(pair.backward(message(isup.CPG, "01", RINGING)), RINGING)
        self.assert_has(pair.backward(message(isup.ANM, "", ANSWER)), ANSWER)
        for send in (pair.forward, pair.backward):
            self.assertEqual(send(HOLD), HOLD)
            self.assertEqual(send(RETRIEVAL), RETRIEVAL)

    def hang_up_with_information(self, pair):
        farewell = {USER_INFORMATION: "04427965"}
        self.assert_has(pair.caller_releases(message(isup.REL, "", farewell, ("8090",))), farewell)

    def test_when_sip_is_plain_then_each_service_arrives_and_tshark_reads_it(self):
        self.require("tshark")
        pair = Pair(self, "sip", carrier_keys=[
            "services: {called_in_number: true}", "timers: {t_tir1: 2s}"])
        self.call_with_every_service(pair)
        # SIP knows only hold and retrieval, which these stand for.
        for held, retrieved in ((message(isup.SUS, "00"), message(isup.RES, "00")),
                                (HOLD, message(isup.FAC, "", {NOTIFICATION: "ea"})),
                                (notification("c5"), notification("c6"))):
            self.assertEqual(pair.forward(held, isup.CPG), HOLD)
            self.assertEqual(pair.forward(retrieved, isup.CPG), RETRIEVAL)
        self.hang_up_with_information(pair)

        fields = ["isup.message_type", "isup.redirecting", "isup.original_called_number",
                  "isup.redirecting_ind", "isup.redirection_counter", "isup.redirection_reason",
                  "isup.called_in_number", "isup.clg_call_ind",
                  "isup.connected_line_identity_request_ind", "isup.redirection_number",
                  "isup.notification_indicator", "isup.connected_number", "isup.generic_number",
                  "isup.calling"]
        sent = [data for data in pair.caller.received + pair.called.received if data[2] == 1]
        rows = [
            " ".join(filter(None, row)) for row in tshark.read(self.stage, "m3ua", sent, fields)]
        for row in ("1 305550122 305550111 4 2 3 800123 3 1 405550199", "6 305550133 123",
                    "44 96", "9 305550133 305550133 305550144", "44 121", "44 122", "54",
                    "55 405550199"):
            self.assertIn(row, rows)
        fields = ["isup.network_identity", "isup.binary_code", "isup.user_to_user_info",
                  "isup.ccss_call_indicator", "isup.call_diversion_information",
                  "isup.mcid_request_indicators", "isup.mcid_response_indicators"]
        columns = [set(filter(None, column))
                   for column in zip(*tshark.read(self.stage, "m3ua", sent, fields))]
        self.assertEqual(columns, [{"0490"}, {"0x0007"}, {"0448690d0a", "0401", "0402", "04427965"},
                                   {"1"}, {"0x0a"}, {"0x01"}, {"0x01"}])
        tshark.read(self.stage, "sip", sum(pair.sip_sent(), []), [])

    def test_when_sip_carries_isup_then_each_service_arrives_by_encapsulation(self):
        pair = Pair(self)
        self.call_with_every_service(pair)
        for each in (message(isup.SUS, "00"), message(isup.RES, "00"), notification("c2"),
                     message(isup.FAC, "", {NOTIFICATION: "ea"}), message(isup.FAR, "02"),
                     message(isup.USR, variable=("0401",))):
            self.assertEqual(pair.forward(each), each)
        self.hang_up_with_information(pair)
        self.assertTrue(any(text.startswith(b"INVITE") and b"a=sendonly" in text
                            and HOLD.encode() in text for text in pair.sip_sent()[0]))

        others = {MLPP: "010490000001", GVNS: "012101431321", USER_INDICATORS: "06",
                  REMOTE_OPERATIONS: "91a10d02010706080011856003010101"}
        self.assert_has(self.place_call(pair, others), others)
        busy = Message(isup.REL, variable=("849101",))
        self.assertEqual(pair.called_releases(busy), busy)

    def test_when_the_keys_choose_otherwise_then_diversion_and_the_causes_follow(self):
        pair = Pair(self, "ims", carrier_keys=[
            "services: {diversion: diversion, anonymous_call_rejection: true,"
            " user_to_user: false}"])
        diverted = {REDIRECTING: number("305550122"), ORIGINAL_CALLED: number("305550111"),
                    REDIRECTION_INFORMATION: "1323"}
        self.assert_has(self.place_call(pair, {**diverted, USER_INFORMATION: "04"}),
                        {**diverted, USER_INFORMATION: None, OPTIONAL_FORWARD: "80"})
        self.assertEqual(isup.cause_of(pair.called_releases(isup.rel(24))), 24)
        self.assertTrue(any(text.startswith(b"SIP/2.0 433") for text in pair.sip_sent()[1]))
        self.assertFalse(any(b"History-Info" in text for text in pair.sip_sent()[0]))

        self.place_call(pair, {})
        arrived = pair.called_releases(Message(isup.REL, variable=("849101",)))
        self.assertEqual(arrived.variable, ("8a9101",))

        pair.caller.send(CIC, isup.SPEECH_IAM._replace(optional=((USER_INDICATORS, "06"),)))
        self.assertEqual(isup.cause_of(pair.caller.expect_release()), 29)
