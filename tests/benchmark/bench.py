"""The daemon with everything on, among the neighbours that sipigw-load plays."""

import argparse
import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "end_to_end"))

from harness.site import Site  # noqa: E402
from harness.stage import HOST, PROJECT, Process, Stage, wait_until  # noqa: E402

CIRCUITS_OF_A_TRUNK = 4095
CPU_RATES = (500, 2000)
DIRECTIONS = {"sip": "SIP-I to ISUP", "isup": "ISUP to SIP-I"}
MIB = 1 << 20
SCRAPE_SECONDS = 15
# Finished SIP transactions are freed within this time.
LINGERING_SECONDS = 33


def show(label: str, text: str) -> None:
    print(f"{label:30}{text}", flush=True)


def cpu_seconds(*pids: int) -> float:
    """User plus system, of all their threads: the clocks of clock_getcpuclockid(3)."""
    return sum(time.clock_gettime((~pid << 3) | 2) for pid in pids)


def resident_bytes(process: Process) -> int:
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGESIZE")


class Run(NamedTuple):
    # At either end.
    failed: int
    # Not yet over when the last call should have been.
    late: int
    cpu_us: float
    delay_us: dict[str, int]


class Bench(Site):
    """Each trunk has a network and a media gateway of its own."""

    def start_with(self, trunks: int, plays_sip: bool = True, prefixes: int = 0,
                   load_launcher: Sequence[object] = (), build: Path | None = None) -> None:
        """`build` has the sipigw-load to use, if that is not the daemon's own build."""
        self.ports = [self.stage.free_port() for _ in range(trunks)]
        self.metrics_port = self.stage.free_port()
        self.cics = range(trunks * CIRCUITS_OF_A_TRUNK)
        self._prefixes = prefixes
        self.load = self.stage.start(
            "load", *load_launcher, (build or self.stage.programs.parent) / "tests/sipigw-load",
            *["--tcp"] * (self.sip_transport == "tcp"),
            *["--override"] * (self.traffic_mode == "override"),
            self.peer_port * plays_sip, self.sip_port, *self.ports)
        self.load.await_output("listening")
        self._reports = 0
        self.start_daemon()
        self.await_idle(patience=300)
        over = threading.Event()
        threading.Thread(target=self._scrape, args=[over]).start()
        self.stage.callback(over.set)

    def configuration(self) -> str:
        trunks = {f"{number:03}": port for number, port in enumerate(self.ports)}
        return json.dumps({
            "node": {"name": self.name, "country_code": "49", "control_socket": str(self.socket),
                     "state_dir": str(self.stage.folder / self.name)},
            "metrics": {"listen": f"{HOST}:{self.metrics_port}"},
            "sip": {"listen": [f"{self.sip_transport}:{HOST}:{self.sip_port}"]},
            "ss7_networks": {f"n{name}": {
                "variant": "itu", "point_code": 101, "network_indicator": "national",
                "routing_context": 1, "traffic_mode": self.traffic_mode,
                "links": [{"name": f"l{name}", "transport": "tcp", "remote": f"{HOST}:{port}"}],
            } for name, port in trunks.items()},
            "media_gateways": {f"m{name}": {
                "local": f"udp:{HOST}:{port + 2}", "remote": f"udp:{HOST}:{port + 1}",
            } for name, port in trunks.items()},
            "interconnects": {
                "carrier": {"protocol": "sip-i", "rules": "q1912.5", "trusted": True,
                            "peers": [f"{self.sip_transport}:{HOST}:{self.peer_port}"]},
                **{f"t{name}": {
                    "protocol": "isup", "network": f"n{name}", "remote_point_code": 202,
                    "circuits": [{"cics": f"1-{CIRCUITS_OF_A_TRUNK}", "gateway": f"m{name}",
                                  "termination": "tdm/1/{cic}"}]} for name in trunks}},
            "routes": self._unused_routes() + [route for name in trunks for route in (
                {"from": "carrier", "prefix": f"+493{name}", "to": [f"t{name}"]},
                {"from": f"t{name}", "to": ["carrier"]})],
        }, indent=1) + "\n"

    def offer(self, direction: str, rate: float, count: float, hold: float = 1) -> None:
        self.load.type(f"{direction} {rate} {round(count)} {round(hold * 1000)}")

    def totals(self) -> Any:
        self._reports += 1
        self.load.type("totals")
        return json.loads(self.load.await_output(rf'(?m)^{{"report": ?{self._reports},.*}}$')[0])

    def await_totals(self, what: str, hold: Callable[[Any], Any], patience: float = 90) -> Any:
        wait_until(what, lambda: bool(hold(self.totals())), patience)
        return self.totals()

    def carry(self, direction: str, rate: float, seconds: float) -> Run:
        """Runs calls to their end."""
        count = round(rate * seconds)
        before = self.totals()
        cpu = cpu_seconds(self.daemon.pid)
        self.offer(direction, rate, count)
        time.sleep(seconds + 1.2)
        first = self.totals()

        def counted(totals: Any, end: str, kind: str) -> int:
            return int(totals[end][kind] - before[end][kind])

        def ended(totals: Any) -> int:
            return counted(totals, "placed", "completed") + counted(totals, "placed", "failed")

        last = self.await_totals("the calls end", lambda totals: ended(totals) == count)
        self.assert_nothing_was_dropped()
        return Run(count - min(counted(last, end, "completed") for end in ("placed", "received")),
                   count - ended(first), (cpu_seconds(self.daemon.pid) - cpu) / count * 1e6,
                   first["delay_us"])

    def assert_nothing_was_dropped(self) -> None:
        raised = {each["alarm"] for each in self.ask("alarms")["alarms"]}
        lacking = raised & {"records-not-written", "records-lost", "calls-not-stored"}
        assert not lacking, f"the daemon has raised {lacking}"

    def _unused_routes(self) -> list[dict[str, object]]:
        """Prefixes of six lengths under the calls' country code, but never theirs."""
        file = self.stage.folder / "prefixes.txt"
        file.write_text("".join(f"+499{each:0{6 + each % 6}}\n" for each in range(self._prefixes)))
        route: dict[str, object] = {"from": "carrier", "prefix_file": str(file), "to": ["t000"]}
        return [route] if self._prefixes else []

    def _scrape(self, over: threading.Event) -> None:
        while not over.wait(SCRAPE_SECONDS):
            # The daemon may be down on purpose.
            with suppress(OSError), closing(HTTPConnection(HOST, self.metrics_port, 5)) as client:
                client.request("GET", "/metrics")
                client.getresponse().read()


Measurement = Callable[[Stage, argparse.Namespace], bool]


def main(parser: argparse.ArgumentParser, measurements: Mapping[str, Measurement],
         by_default: Sequence[str]) -> int:
    """A measurement returns whether it has reached its figure."""
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "\n".join(f"  {name:10}{each.__doc__}" for name, each in measurements.items())
    parser.add_argument("--build", type=Path, default=PROJECT / "build",
                        help="a build folder that is configured with the tests")
    parser.add_argument("--no-build", action="store_true", help="use its programs as they are")
    parser.add_argument("names", nargs="*", metavar="MEASUREMENT", default=by_default,
                        help="by default: " + " ".join(by_default))
    options = parser.parse_args()
    if unknown := set(options.names) - set(measurements):
        parser.error(f"there is no measurement '{unknown.pop()}'")
    build = ["cmake", "--build", str(options.build), "--target", "programs", "sipigw-load",
             "sipigw-plans"]
    if not options.no_build and subprocess.run(build, stdout=subprocess.DEVNULL).returncode != 0:
        parser.error("cannot build; run packaging/quickstart test first")
    short = []
    for name in options.names:
        with Stage(options.build / "bin") as stage:
            try:
                short += [] if measurements[name](stage, options) else [name]
            except AssertionError as error:
                print(stage.logs(), error, sep="\n", file=sys.stderr)
                short.append(name)
    print("SHORT OF THE FIGURE: " + ", ".join(short) if short else "PASSED")
    return 1 if short else 0
