"""Three independent SIP user agents behind one interface, each good for one call.

An agent that is called rings by itself. await_event() takes the words of nta_agent.cpp: "ringing",
"established", and "ended by" with a method or a status.
"""

import re
import socket
from pathlib import Path

from .stage import HOST, is_listening, wait_until

NUMBER = "+49405550199"
SCENARIOS = Path(__file__).resolve().parents[1] / "sipp"


class UserAgent:
    def __init__(self, case, port, next_hop_port):
        self._stage = case.stage
        self._port = port
        self._next_hop = f"{HOST}:{next_hop_port}"

    def expect_call(self):
        pass

    def leave(self):
        """Once no more retransmissions are due."""

    def await_event(self, event):
        self._process.await_output(event)


class Nta(UserAgent):
    def __init__(self, case, port, next_hop_port, transport="udp"):
        super().__init__(case, port, next_hop_port)
        self._process = self._stage.start(
            "nta", self._stage.programs.parent / "tests/nta-agent",
            f"sip:{HOST}:{port};transport={transport}",
            f"sip:{self._next_hop};transport={transport}")
        self._process.await_output("listening")

    def call(self, number):
        self._process.type(f"call sip:{number}@{self._next_hop}")

    def answer(self):
        self._process.type("answer")

    def refuse(self):
        self._process.type("refuse")

    def hang_up(self):
        self._process.type("hang-up")

    def disconnect(self):
        self._process.type("disconnect")
        self.await_event("disconnected")


class Sipp(UserAgent):
    """SIPp takes no commands, so its scenarios branch on requests that only the test sends."""

    def __init__(self, case, port, next_hop_port):
        super().__init__(case, port, next_hop_port)
        case.require("sipp")
        self._events = self._stage.folder / "sipp.events"
        self._events.touch()

    def call(self, number):
        self._start("caller", "-s", number, self._next_hop)

    def expect_call(self):
        self._start("called")

    def answer(self):
        self._cue("ANSWER")

    def refuse(self):
        self._cue("REFUSE")

    def hang_up(self):
        self._cue("HANGUP")

    def leave(self):
        self._cue("LEAVE")
        assert self._process.wait() == 0

    def await_event(self, event):
        wait_until(f"SIPp says '{event}'", lambda: event in self._events.read_text())

    def _start(self, scenario, *more):
        stage = self._stage
        # A retransmission that the scenario has no step for must not end the call.
        self._process = stage.start(
            "sipp", "sipp", "-sf", SCENARIOS / f"{scenario}.xml", "-m", 1, "-nostdin",
            "-i", HOST, "-p", self._port, "-bind_local", "-mi", HOST, "-mp", stage.free_port(),
            "-ci", HOST, "-cp", stage.free_port(), "-default_behaviors", "none",
            "-max_invite_retrans", 9, "-trace_logs", "-log_file", self._events, *more)
        wait_until("SIPp listens", lambda: is_listening(self._port))

    def _cue(self, method):
        call_id = re.search(r"ringing (\S+)", self._events.read_text())[1]
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.sendto((
                f"{method} sip:{HOST} SIP/2.0\r\nVia: SIP/2.0/UDP {HOST}\r\n"
                f"From: <sip:{HOST}>;tag=test\r\nTo: <sip:{HOST}>\r\nCall-ID: {call_id}\r\n"
                f"CSeq: 1 {method}\r\n\r\n").encode(), (HOST, self._port))


class Baresip(UserAgent):
    """Its T1 cannot be lowered from 500 ms."""

    EVENTS = {
        "ringing": "180 Ringing|Incoming call",
        "established": "Call established",
        "ended by 200": "terminate call",
        "ended by 486": "session closed: 486|rejecting incoming call",
        "ended by 487": "terminate call",
        "ended by BYE": "session closed: Connection reset by peer",
        "ended by CANCEL": "session closed: Connection reset by peer",
    }

    def __init__(self, case, port, next_hop_port):
        super().__init__(case, port, next_hop_port)
        case.require("baresip")
        folder = self._stage.folder / "baresip"
        folder.mkdir()
        media_port = self._stage.free_port()
        (folder / "accounts").write_text(f"<sip:{NUMBER}@{HOST}>;regint=0;audio_codecs=PCMA\n")
        (folder / "config").write_text(
            f"sip_listen {HOST}:{port}\nnet_interface {HOST}\n"
            f"rtp_ports {media_port}-{media_port + 3}\n"
            "audio_source aubridge,microphone\naudio_player aubridge,speaker\n"
            "audio_alert aubridge,bell\nmodule_path /usr/lib/baresip/modules\n"
            "module g711.so\nmodule aubridge.so\nmodule stdio.so\n"
            "module_app account.so\nmodule_app menu.so\n")
        self._process = self._stage.start("baresip", "baresip", "-4", "-f", folder)
        self._process.await_output("baresip is ready")

    def call(self, number):
        self._process.type(f"/dial sip:{number}@{self._next_hop}")

    def answer(self):
        self._process.type("/accept")

    def refuse(self):
        self.hang_up()

    def hang_up(self):
        self._process.type("/hangup")

    def leave(self):
        # It does not tell of the response to its BYE or CANCEL, but exits only when it has that.
        assert self._process.stop() == 0

    def await_event(self, event):
        self._process.await_output(self.EVENTS[event])
