"""Writes SIPp scenarios step by step, and runs them."""

from xml.sax.saxutils import quoteattr

from .stage import HOST, is_listening, wait_until

SDP = """\
v=0
o=- 1 1 IN IP4 [local_ip]
s=-
c=IN IP4 [local_ip]
t=0 0
m=audio [media_port] RTP/AVP 8
"""
CONTACT = "Contact: <sip:[local_ip]:[local_port];transport=[transport]>"
CALLER = "<sip:+49405550199@[local_ip];user=phone>"


class Scenario:
    """One call. Over plain SIP it leaves out the ISUP that a step is given."""

    def __init__(self, site, called=""):
        self._site = site
        self._target = f"sip:{called}@[remote_ip]:[remote_port];user=phone" if called else ""
        self._steps = []
        self._variables = []

    def invite(self, isup, *headers, sdp=SDP):
        self._request("INVITE", self._target, 1, "invite", [
            f"To: <{self._target}>", CONTACT, f"P-Asserted-Identity: {CALLER}", *headers],
            sdp, isup)
        self._steps.append('<recv response="100" optional="true"/>')

    def cancel(self, *headers):
        self._request("CANCEL", self._target, 1, "invite", [f"To: <{self._target}>", *headers])

    def ack_failure(self):
        self._request("ACK", self._target, 1, "invite", ["[last_To:]"])

    def in_dialog(self, method, cseq, isup=None, sdp="", headers=()):
        self._request(method, "[next_url]", cseq, f"{method}{cseq}", ["[last_To:]", *headers], sdp,
                      isup)

    def prack(self, cseq, rseq):
        self.in_dialog("PRACK", cseq, headers=[f"RAck:{rseq} 1 INVITE"])

    def respond(self, status, *headers, sdp="", isup=None, cseq="[last_CSeq:]", via="[last_Via:]",
                is_tagged=False):
        to = "[last_To:]" if is_tagged else "[last_To:];tag=sipp"
        self._send([f"SIP/2.0 {status}", via, "[last_From:]", to, "[last_Call-ID:]", cseq, CONTACT,
                    *headers], sdp, isup)

    def expect(self, start, *patterns, isup=False):
        """A method or status whose text matches each pattern, as far as the first zero octet."""
        checks = [(pattern, "check_it") for pattern in patterns]
        if isup:
            checks.append(("application/ISUP; ?version=itu-t92\\+",
                           "check_it" if self._site.protocol == "sip-i" else "check_it_inverse"))
        actions = ""
        for pattern, check in checks:
            self._variables.append(f"v{len(self._variables)}")
            actions += (f'<ereg regexp={quoteattr(pattern)} search_in="msg" {check}="true"'
                        f' assign_to="{self._variables[-1]}"/>')
        kind = "response" if isinstance(start, int) else "request"
        self._steps.append(f'<recv {kind}="{start}" rrs="true"><action>{actions}</action></recv>')

    def expect_reliable(self, status, *patterns):
        """Returns what stands for its RSeq."""
        self.expect(status, "Require: 100rel", *patterns)
        return self._keep("RSeq")

    def keep_transaction(self):
        """The arguments for a later response to the request that was expected last."""
        return {"via": "Via:" + self._keep("Via"), "cseq": "CSeq:" + self._keep("CSeq")}

    def _keep(self, header):
        self._variables.append(f"v{len(self._variables)}")
        self._steps[-1] = self._steps[-1].replace(
            "</action>", f'<ereg regexp=".*" search_in="hdr" header="{header}:"'
                         f' assign_to="{self._variables[-1]}"/></action>')
        return f"[${self._variables[-1]}]"

    def start(self):
        site = self._site
        file = site.stage.folder / "scenario.xml"
        file.write_text("\n".join([
            '<?xml version="1.0"?>', '<scenario name="call">', *self._steps,
            f'<Reference variables="{",".join(self._variables)}"/>', "</scenario>"]))
        process = site.stage.start(
            "sipp", "sipp", "-sf", file, "-m", 1, "-nostdin", "-t", site.sip_transport[0] + "1",
            "-i", HOST, "-p", site.peer_port, "-bind_local", "-mi", HOST,
            "-mp", site.stage.free_port(), "-ci", HOST, "-cp", site.stage.free_port(),
            "-timeout", 20, "-timeout_error", *([f"{HOST}:{site.sip_port}"] * bool(self._target)))
        wait_until("SIPp listens", lambda: is_listening(site.peer_port) or not process.is_running())
        return process

    def _request(self, method, target, cseq, branch, headers, sdp="", isup=None):
        self._send([
            f"{method} {target} SIP/2.0",
            f"Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=z9hG4bK-[pid]-{branch}",
            "Max-Forwards: 70", f"From: {CALLER};tag=sipp", "Call-ID: [call_id]",
            f"CSeq: {cseq} {method}", *headers], sdp, isup)

    def _send(self, lines, sdp="", isup=None):
        body = sdp
        if isup and self._site.protocol == "sip-i":
            octets = "".join(f"\\x{octet:02x}" for octet in isup.encode())
            body = f"--part\nContent-Type: application/sdp\n\n{sdp}\n" if sdp else ""
            body += ("--part\nContent-Type: application/ISUP;version=itu-t92+\n"
                     f"Content-Disposition: signal;handling=required\n\n{octets}\n--part--\n")
            lines.append("Content-Type: multipart/mixed;boundary=part")
        elif sdp:
            lines.append("Content-Type: application/sdp")
        text = "\n".join([*lines, "Content-Length: [len]", "", body])
        self._steps.append(f"<send><![CDATA[\n{text}\n]]></send>")
