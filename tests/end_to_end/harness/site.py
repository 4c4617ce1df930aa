"""One daemon, its configuration file, and the lab's neighbours around it."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from .stage import HOST, PATIENCE, Process, Stage, wait_until


class Tally(NamedTuple):
    calls: int
    completed: int
    failed: int


def tally(neighbour: Process, kind: str) -> Tally:
    """The last totals that it has printed for its "placed" or "received" calls."""
    pattern = rf"{kind}: (\d+) calls?, (\d+) completed, (\d+) failed"
    neighbour.await_output(pattern)
    return Tally(*map(int, re.findall(pattern, neighbour.output())[-1]))


def contexts_left(media_gateway: Process) -> int:
    return int(media_gateway.await_output(r"contexts left: (\d+)\n")[1])


def lines_of(keys: Sequence[str], indent: int = 4) -> str:
    return "".join(f"{' ' * indent}{line}\n" for line in keys)


@dataclass
class Site:
    stage: Stage
    name: str = "gw"
    protocol: str = "sip-i"
    sip_transport: str = "udp"
    link: str = "tcp"
    h248_transport: str = "udp"
    variant: str = "itu"
    trunk: str = "isup"
    cics: range = range(1, 31)
    carrier_keys: Sequence[str] = ()
    trunk_keys: Sequence[str] = ()
    more_routes: str = ""
    rules: str = "q1912.5"
    node_keys: Sequence[str] = ()
    sip_keys: Sequence[str] = ()
    gateway_keys: Sequence[str] = ()
    # In place of the carrier's address; {port} stands for its port.
    peer: str = ""
    serves_metrics: bool = False
    record_keys: Sequence[str] = ()
    # What the daemon's command line begins with.
    launcher: Sequence[object] = ()
    traffic_mode: str = "loadshare"
    address: str = HOST
    lab_address: str = HOST

    def __post_init__(self) -> None:
        self.sip_port = self.stage.free_port()
        self.peer_port = self.stage.free_port()
        self.m3ua_port = self.stage.free_port()
        self.h248_port = self.stage.free_port()
        self.media_gateway_port = self.stage.free_port()
        self.metrics_port = self.stage.free_port() if self.serves_metrics else None
        self.carrier_transport = "udp" if self.sip_transport == "tls" else self.sip_transport
        self.is_direct = "bearer: direct" in self.trunk_keys
        self.take_name(self.name)

    def take_name(self, name: str) -> None:
        self.name = name
        self.records = self.stage.folder / name / "cdr"
        self.file = self.stage.folder / f"{name}.yaml"
        self.socket = self.stage.folder / f"{name}.sock"
        self.trace = self.stage.folder / f"{name}.trace"

    def configuration(self) -> str:
        udp_port = f", remote_udp_port: {self.m3ua_port}" if self.link == "sctp-udp" else ""
        metrics = f'"{HOST}:{self.metrics_port}"' if self.metrics_port else "off"
        records = f"records:\n{lines_of(self.record_keys, 2)}" if self.record_keys else ""
        gateways = "" if self.is_direct else f"""\
media_gateways:
  mgw1:
    local: "{self.h248_transport}:{self.address}:{self.h248_port}"
    remote: "{self.h248_transport}:{self.lab_address}:{self.media_gateway_port}"
    version: 2
    ip_termination: "rtp/$"
{lines_of(self.gateway_keys)}"""
        link = f'transport: {self.link}, remote: "{self.lab_address}:{self.m3ua_port}"{udp_port}'
        peer = self.peer.format(port=self.peer_port) or self._sip(self.lab_address, self.peer_port)
        ends = "" if self.is_direct else ", gateway: mgw1"
        ends += ', termination: "tdm/1/{cic}"' if self.trunk == "isup" else ""
        return f"""\
node:
  name: {self.name}
  country_code: "49"
  control_socket: {self.socket}
  state_dir: {self.stage.folder / self.name}
{lines_of(self.node_keys, 2)}\
metrics: {{listen: {metrics}}}
{records}\
sip:
  listen: ["{self._sip(self.address, self.sip_port)}"]
{lines_of(self.sip_keys, 2)}\
ss7_networks:
  national:
    variant: {self.variant}
    point_code: 101
    network_indicator: national
    routing_context: 1
    traffic_mode: {self.traffic_mode}
    links:
      - {{name: stp1, {link}}}
{gateways}\
interconnects:
  carrier-a:
    protocol: {self.protocol}
    rules: {self.rules}
    peers: ["{peer}"]
    trusted: true
{lines_of(self.carrier_keys)}\
  pstn:
    protocol: {self.trunk}
    network: national
    remote_point_code: 202
{lines_of(self.trunk_keys)}\
    circuits:
      - {{cics: "{self._cic_range()}"{ends}}}
routes:
  - {{from: carrier-a, prefix: "+", to: [pstn]}}
  - {{from: pstn, to: [carrier-a]}}
{self.more_routes}"""

    def start_daemon(self) -> Process:
        self.file.write_text(self.configuration())
        self.daemon = self.stage.start(
            self.name, *self.launcher, self.stage.programs / "sipigw", "-c", self.file)

        def answers() -> bool:
            assert self.daemon.is_running(), f"{self.name} has stopped"
            return self.stage.run(*self._ctl("status")).returncode == 0

        wait_until(f"{self.name} answers on its control socket", answers)
        return self.daemon

    def start_exchange(self, *options: object) -> Process:
        self.exchange = self._start_lab(
            "exchange", "--transport", self.link, "--traffic-mode", self.traffic_mode,
            "--listen", f"{self.lab_address}:{self.m3ua_port}",
            "--udp-port", self.m3ua_port, "--cics", self._cic_range(),
            "--variant", self.variant if self.trunk == "isup" else self.trunk, *options)
        return self.exchange

    def start_carrier(self, *options: object, ports: tuple[int, int] | None = None) -> Process:
        """`ports` are its own and its next hop's, if they are not the configured ones."""
        own, next_hop = ports or (self.peer_port, self.sip_port)
        self.carrier = self._start_lab(
            "carrier", "--listen", f"{self.carrier_transport}:{self.lab_address}:{own}",
            "--gateway", f"{self.carrier_transport}:{self.address}:{next_hop}",
            "--protocol", self.protocol, "--variant", self.variant, *options)
        return self.carrier

    def start_media_gateway(self, *options: object, ports: tuple[int, int] | None = None) -> None:
        """`ports` are its own and its controller's, if they are not the configured ones."""
        own, controller = ports or (self.media_gateway_port, self.h248_port)
        self.media_gateway = self._start_lab(
            "media-gateway", "--listen", f"{self.lab_address}:{own}",
            "--controller", f"{self.address}:{controller}",
            "--transport", self.h248_transport, *options)
        self.media_gateway.await_output("has registered")

    def start(self, *exchange_options: object, media_options: Sequence[object] = ()) -> None:
        """Brings the daemon into service with the lab's exchange and media gateway."""
        self.start_exchange(*exchange_options)
        self.start_daemon()
        if not self.is_direct:
            self.start_media_gateway(*media_options)
        self.await_ready()
        self.await_idle()

    def ask(self, *command: str) -> Any:
        result = self.stage.run(*self._ctl("--json", *command))
        assert result.returncode == 0, f"sipigwctl {command}: {result.stderr}"
        return json.loads(result.stdout)

    def reload(self, text: str, *options: str) -> Any:
        self.file.write_text(text)
        result = self.stage.run(*self._ctl("--json", "reload", *options))
        report = json.loads(result.stdout)
        assert result.returncode == int(report["failed"]), result
        return report

    def await_ready(self, ready: bool = True) -> None:
        wait_until(f"'ready' is {ready}", lambda: self.ask("status")["ready"] is ready)

    def await_idle(self, patience: float = PATIENCE) -> None:
        def is_idle() -> bool:
            status = self.ask("status")
            counts = status["calls"]["active"], status["circuits"]["idle"]
            return counts == (0, len(self.cics)) and status["circuits"]["busy"] == 0

        wait_until(f"{self.name} has no call and every circuit is idle", is_idle, patience)

    def await_gateway(self, **fields: object) -> None:
        """Until the first media gateway's report has those values."""
        def has_them() -> bool:
            report = self.ask("gateways")["media_gateways"][0]
            return all(report[name] == value for name, value in fields.items())

        wait_until(f"the media gateway has {fields}", has_them)

    def await_trace(self, text: str) -> None:
        wait_until(f"the trace has '{text}'", lambda: text in self.trace.read_text())

    def _start_lab(self, neighbour: str, *options: object) -> Process:
        process = self.stage.start(
            f"{neighbour} of {self.name}", self.stage.programs / "sipigw-lab", neighbour, *options)
        process.await_output("listening")
        return process

    def _ctl(self, *words: str) -> list[object]:
        return [self.stage.programs / "sipigwctl", "-s", self.socket, *words]

    def _sip(self, address: str, port: int) -> str:
        return f"{self.sip_transport}:{address}:{port}"

    def _cic_range(self) -> str:
        return f"{self.cics[0]}-{self.cics[-1]}"
