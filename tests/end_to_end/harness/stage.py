"""Processes, ports and waiting."""

import random
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

HOST = "127.0.0.1"
PATIENCE = 30.0
PROJECT = Path(__file__).resolve().parents[3]


def wait_until(what: str, condition: Callable[[], T | None], patience: float = PATIENCE) -> T:
    """The condition's first value that is true."""
    deadline = time.monotonic() + patience
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {patience:.0f} s in vain until {what}")
        time.sleep(0.02)
    return value


def is_listening(port: int) -> bool:
    """Whether a UDP socket is bound to the port, or a TCP socket listens on it."""
    pattern = re.compile(rf":{port:04X} 0+:0000 ")
    return any(pattern.search(Path("/proc/net", table).read_text()) for table in ("udp", "tcp"))


class Process:
    """A program whose output goes to a file."""

    def __init__(self, name: str, command: list[str], folder: Path, log: Path) -> None:
        self.name = name
        self._log = log
        with log.open("wb") as output:
            self._child = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.PIPE, stdout=output, stderr=output, bufsize=0)
        self.pid = self._child.pid

    def output(self) -> str:
        return self._log.read_text(errors="replace")

    def is_running(self) -> bool:
        return self._child.poll() is None

    def await_output(self, pattern: str) -> re.Match[str]:
        def search() -> re.Match[str] | None:
            was_running = self.is_running()
            match = re.search(pattern, self.output())
            if not match and not was_running:
                raise AssertionError(f"{self.name} has ended without saying '{pattern}'")
            return match

        return wait_until(f"{self.name} says '{pattern}'", search)

    def type(self, line: str) -> None:
        assert self._child.stdin
        self._child.stdin.write(line.encode() + b"\n")

    def send_signal(self, number: signal.Signals) -> None:
        self._child.send_signal(number)

    def wait(self, patience: float = PATIENCE) -> int:
        return self._child.wait(patience)

    def stop(self) -> int:
        self.send_signal(signal.SIGTERM)
        return self.wait()

    def close(self) -> None:
        try:
            self.stop()
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
        assert self._child.stdin
        self._child.stdin.close()


class Stage(ExitStack):
    """A temporary folder, with the processes and ports that go when it is closed."""

    def __init__(self, programs: Path) -> None:
        super().__init__()
        self.programs = programs.resolve()
        self.folder = Path(tempfile.mkdtemp(prefix="sipigw-test."))
        self.callback(shutil.rmtree, self.folder)
        self.processes: list[Process] = []

    def start(self, name: str, *command: object) -> Process:
        log = self.folder / f"{len(self.processes)}.log"
        process = Process(name, [str(word) for word in command], self.folder, log)
        self.processes.append(process)
        self.callback(process.close)
        return process

    def run(self, *command: object) -> subprocess.CompletedProcess[str]:
        return subprocess.run(
            [str(word) for word in command], cwd=self.folder, stdin=subprocess.DEVNULL,
            capture_output=True, text=True, errors="replace", timeout=2 * PATIENCE)

    def free_port(self) -> int:
        """Five digits long, below the ports that the kernel gives out, and no other stage's."""
        while True:
            # SIPp also binds the port two above its media port.
            port = random.randrange(20000, 32000, 4)
            claim = self.enter_context(socket.socket(socket.AF_UNIX))
            try:
                claim.bind(f"\0sipigw-test-port-{port}")
                for kind in (socket.SOCK_STREAM, socket.SOCK_DGRAM):
                    with socket.socket(socket.AF_INET, kind) as probe:
                        probe.bind((HOST, port))
                return port
            except OSError:
                continue

    def logs(self) -> str:
        return "".join(
            f"\n----- {process.name} -----\n{process.output()[-8000:]}"
            for process in self.processes)
