"""A site whose trunk a test may operate."""

import json
import socket

from .case import Case
from .site import Site
from .stage import PATIENCE, wait_until

# The standard's two seconds for a continuity check are too few on a busy machine.
PATIENT_T24 = "timers: {t24: 30s}"


class TrunkSite(Site):
    def ask(self, command):
        """Without sipigwctl, whose start would take most of a test's time under the sanitizers."""
        with socket.socket(socket.AF_UNIX) as control:
            control.connect(str(self.socket))
            control.sendall(json.dumps({"command": command}).encode() + b"\n")
            with control.makefile("rb") as reply:
                return json.loads(reply.readline())["result"]

    def ctl(self, *words, timeout=PATIENCE):
        return self.stage.run(*self._ctl("--timeout", int(timeout), *words))

    def operate(self, command, cics, *options, status=0, timeout=PATIENCE):
        """The circuits by CIC, as the command reports them when it ends."""
        result = self.ctl("--json", command, *options, "pstn", cics, timeout=timeout)
        assert result.returncode == status, (command, result.returncode, result.stderr)
        return {circuit["cic"]: circuit for circuit in json.loads(result.stdout)["circuits"]}

    def circuits(self):
        return {circuit["cic"]: circuit for circuit in self.ask("circuits")["circuits"]}

    def blocks(self):
        """Of each circuit that has any."""
        return {cic: circuit["blocks"] for cic, circuit in self.circuits().items()
                if circuit["blocks"]}

    def waits(self):
        """Of each circuit that waits for anything."""
        return {cic: circuit["waiting_for"] for cic, circuit in self.circuits().items()
                if circuit["waiting_for"]}

    def await_no_wait(self):
        wait_until("no circuit waits", lambda: not self.waits())

    def await_state(self, cic, state):
        wait_until(f"CIC {cic} is {state}", lambda: self.circuits()[cic]["state"] == state)

    def await_no_call(self):
        def has_none():
            status = self.ask("status")
            return status["calls"]["active"] == status["circuits"]["busy"] == 0

        wait_until(f"{self.name} has no call", has_none)

    def await_trace_count(self, text, count):
        wait_until(f"the trace has '{text}' {count} times",
                   lambda: self.trace.read_text().count(text) == count)


class TrunkCase(Case):
    def site(self, kind=TrunkSite, **settings):
        self._sites.append(kind(self.stage, **settings))
        return self._sites[-1]
