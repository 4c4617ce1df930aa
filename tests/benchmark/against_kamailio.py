"""The CPU time of a call in sipigw and in Kamailio, under the same SIPp load."""

import argparse
import signal
import subprocess
import time
from pathlib import Path

from bench import CPU_RATES, DIRECTIONS, LINGERING_SECONDS, Bench, cpu_seconds, show
from harness.stage import HOST, Process, Stage, is_listening, wait_until

HERE = Path(__file__).resolve().parent
# Kamailio's default, and one with which it is much faster. The first that loses no call is the bar.
ALLOCATORS = ("qm", "tlsf")


def start_sipp(stage: Stage, scenario: str, port: int, count: int, *more: object) -> Process:
    """It ends with status 0 when that many calls have all been whole."""
    sipp = stage.start(
        f"SIPp {scenario}", "sipp", "-sf", HERE / "sipp" / f"{scenario}.xml", "-m", count,
        "-nostdin", "-i", HOST, "-p", port, "-bind_local", "-mi", HOST, "-mp", stage.free_port(),
        "-ci", HOST, "-cp", stage.free_port(), "-buff_size", 4 << 20, "-l", 100_000,
        "-recv_timeout", 10_000, *more)
    wait_until("SIPp listens", lambda: is_listening(port) or not sipp.is_running())
    return sipp


def are_all_whole(seconds: float, *ends: Process) -> bool:
    time.sleep(seconds)
    try:
        return all(end.wait(10) == 0 for end in ends)
    except subprocess.TimeoutExpired:
        for end in ends:
            end.send_signal(signal.SIGKILL)
        return False


def through_kamailio(stage: Stage, allocator: str, rate: int, seconds: int) -> float | None:
    """None if it loses calls, whose retransmissions would swell its figure."""
    count = rate * seconds
    proxy_port, called_port = stage.free_port(), stage.free_port()
    proxy = stage.start(
        "kamailio", "kamailio", "-DD", "-E", "-m", 1024, "-x", allocator,
        "-f", HERE / "kamailio.cfg",
        "-Y", stage.folder, "-l", f"udp:{HOST}:{proxy_port}",
        "-A", f'CALLED="sip:{HOST}:{called_port}"')
    wait_until("Kamailio listens", lambda: is_listening(proxy_port))
    called = start_sipp(stage, "called", called_port, count)
    time.sleep(1)
    children = Path(f"/proc/{proxy.pid}/task/{proxy.pid}/children").read_text().split()
    pids = [proxy.pid, *map(int, children)]
    before = cpu_seconds(*pids)
    caller = start_sipp(
        stage, "caller", stage.free_port(), count, "-r", rate, f"{HOST}:{proxy_port}")
    if not are_all_whole(seconds, caller, called):
        return None
    time.sleep(6)  # until it has freed its transactions
    return (cpu_seconds(*pids) - before) / count


def through_gateway(stage: Stage, direction: str, rate: int, seconds: int) -> float:
    count = rate * seconds
    bench = Bench(stage)
    bench.start_with(trunks=1, plays_sip=False)
    before = cpu_seconds(bench.daemon.pid)
    if direction == "sip":
        sipp = start_sipp(
            stage, "caller", bench.peer_port, count, "-r", rate, f"{HOST}:{bench.sip_port}")
    else:
        sipp = start_sipp(stage, "called", bench.peer_port, count)
        bench.offer("isup", rate, count)
    assert are_all_whole(seconds, sipp), "SIPp has counted failed calls"
    end = "received" if direction == "sip" else "placed"
    bench.await_totals("the exchange has all calls whole", lambda it: it[end]["completed"] == count)
    time.sleep(LINGERING_SECONDS)
    cpu = cpu_seconds(bench.daemon.pid) - before
    bench.assert_nothing_was_dropped()
    assert bench.totals()["contexts"] == 0, "contexts are left"
    return cpu / count


def measure_against_kamailio(stage: Stage, options: argparse.Namespace) -> bool:
    ratios = []
    for rate in CPU_RATES:
        proxies = {}
        for allocator in ALLOCATORS:
            with Stage(stage.programs) as own:
                proxy = through_kamailio(own, allocator, rate, options.seconds)
            show(f"Kamailio ({allocator}) at {rate}/s",
                 f"{proxy * 1e6:.0f} us a call" if proxy else "loses calls")
            proxies.update({allocator: proxy} if proxy else {})
        assert proxies, "there is nothing to compare with"
        for direction, name in DIRECTIONS.items():
            with Stage(stage.programs) as own:
                gateway = through_gateway(own, direction, rate, options.seconds)
            ratios.append(gateway / next(iter(proxies.values())))
            show(f"{name} at {rate}/s", f"{gateway * 1e6:.0f} us a call; " + ", ".join(
                f"{gateway / proxy:.2f} of {allocator}" for allocator, proxy in proxies.items()))
    return max(ratios) <= 0.8
