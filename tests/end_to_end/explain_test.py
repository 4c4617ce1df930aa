"""sipigwctl explain, as an operator types it."""

from harness.case import Case
from harness.site import Site
from harness.raw_sip import OFFER


class Explain(Case):
    def explain(self, *words, **settings):
        site = Site(self.stage, protocol="sip", **settings)
        site.file.write_text(site.configuration())
        return self.stage.run(self.stage.programs / "sipigwctl", "explain", "-c", site.file, *words)

    def test_when_it_gets_a_number_or_a_file_then_it_shows_the_iam_with_its_clauses(self):
        (self.stage.folder / "invite").write_bytes(
            "INVITE tel:+49305550100 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1;branch=z9hG4bK1\r\n"
            "From: <tel:+4940555>;tag=1\r\nTo: <tel:+49305550100>\r\nCall-ID: 1\r\n"
            "CSeq: 1 INVITE\r\nContact: <sip:127.0.0.1>\r\nContent-Type: application/sdp\r\n"
            f"Content-Length: {len(OFFER)}\r\n\r\n{OFFER}".encode())
        for argument in ("+49305550100", "invite"):
            result = self.explain("--from", "carrier-a", argument)
            self.assertRegex(result.stdout, r"(?s)pstn.*IAM.*305550100.*Q\.1912\.5", result.stderr)

    def test_when_a_peer_has_sctp_or_no_transport_then_it_is_shown_as_the_file_has_it(self):
        for transport, peer in (("sctp-udp", "sctp-udp:127.0.0.1:5070"),
                                ("sctp-udp", "sctp-udp:carrier.test"), ("tcp", "sip:carrier.test")):
            settings = {"sip_transport": transport, "peer": peer}
            self.assertIn(peer, self.explain("--from", "pstn", "+49405550199", **settings).stdout)
            self.assertIn("IAM", self.explain("--from", "carrier-a", "+4930555", **settings).stdout)

    def test_when_the_file_is_missing_then_it_says_so(self):
        result = self.explain("./nothing")
        self.assertEqual((result.returncode, result.stderr),
                         (1, "sipigwctl: cannot read ./nothing: No such file or directory\n"))

    def test_when_an_option_is_another_commands_then_nothing_is_done(self):
        for words in (("drain", "--interconnect", "a"), ("reload", "-c", "other.yaml")):
            result = self.stage.run(self.stage.programs / "sipigwctl", "-s", "none", *words)
            self.assertEqual(result.returncode, 2)
            self.assertIn("is only for", result.stderr)
