#!/usr/bin/env python3
"""Measures how sipigw stands crashes, a dead host, overload and time (docs/reliability.md)."""

import argparse
import signal
import sys
import time
from pathlib import Path

from bench import DIRECTIONS, MIB, Bench, main, resident_bytes, show
from failover import measure_failover, seconds_to_first_answer
from harness.stage import Stage
from harness.watching import records_in
from redis_faults import measure_redis_faults


def kill(stage: Stage, options: argparse.Namespace) -> bool:
    """kill -9 with 10,000 answered calls"""
    bench = Bench(stage)
    bench.start_with(trunks=3)
    bench.offer("sip", 2000, 10_000, hold=15)
    bench.await_totals("all are answered", lambda totals: totals["answered"] == 10_000)
    time.sleep(0.1)
    killed = time.time()
    bench.daemon.send_signal(signal.SIGKILL)
    bench.daemon.wait()
    bench.offer("sip", 100, 300, hold=0)
    bench.start_daemon()
    resumed = bench.ask("status")["calls"]["resumed"]
    bench.await_idle(patience=60)
    totals = bench.totals()
    bench.daemon.stop()
    records = records_in(bench.records)
    kept = [(each["run"], each["call"]) for each in records
            if each["duration_ms"] >= 15_000 and each["cause"] == 16]
    outage = seconds_to_first_answer(records, killed)
    show("kill -9", f"{resumed} calls resumed, {len(kept)} whole records,"
                    f" {totals['received']['failed']} failed at the exchange;"
                    f" a new call is answered after {outage:.2f} s")
    return resumed == len(kept) == len(set(kept)) == 10_000 and outage <= 2


def recovery(bench: Bench, direction: str, rate: float) -> float:
    """Offers calls for 10 s, and returns when the last of them failed."""
    start = last_failure = time.monotonic()
    failed = bench.totals()["placed"]["failed"]
    bench.offer(direction, rate, rate * 10)
    while time.monotonic() < start + 11:
        time.sleep(0.1)
        if failed != (failed := bench.totals()["placed"]["failed"]):
            last_failure = time.monotonic()
    return last_failure - start


def completed_rate(bench: Bench, direction: str, rate: float, seconds: int) -> float:
    """Calls a second that complete while that rate is offered, once it has been for 2 s."""
    bench.offer(direction, rate, rate * (seconds + 2))
    time.sleep(2)
    before = bench.totals()["received"]["completed"]
    time.sleep(seconds)
    return float(bench.totals()["received"]["completed"] - before) / seconds


def capacity_of(bench: Bench, direction: str) -> int:
    """The rate that it completes over 15 s when it is offered a little too much."""
    rate = 1000.0
    while completed_rate(bench, direction, rate, 3) > 0.9 * rate:
        rate *= 1.2
    capacity = round(completed_rate(bench, direction, rate, 15))
    bench.await_idle(patience=90)
    return capacity


def flood(stage: Stage, options: argparse.Namespace, direction: str, other: str,
          transport: str = "udp") -> bool:
    bench = Bench(stage, sip_transport=transport, launcher=["taskset", "-c", "0"])
    bench.start_with(trunks=6, load_launcher=["taskset", "-c", "1"])
    capacity = options.capacity or capacity_of(bench, direction)
    before = bench.totals()
    others = 20 * options.flood_seconds
    bench.offer(other, 20, others)
    completed = completed_rate(bench, direction, 3 * capacity, options.flood_seconds - 2)
    seconds = recovery(bench, direction, capacity / 2)
    bench.await_idle(patience=90)
    after = bench.totals()
    failed = {"sip": after["failed_from_sip"] - before["failed_from_sip"]}
    failed["isup"] = after["placed"]["failed"] - before["placed"]["failed"] - failed["sip"]
    show(
        f"overload, {DIRECTIONS[direction]}",
        f"over {transport.upper()}, capacity {capacity} calls/s; of {3 * capacity}/s it completes"
        f" {completed:.0f}/s, or {completed / capacity:.0%};"
        f" the last call fails {seconds:.1f} s after;"
        f" {after['received']['failed']} admitted calls have failed, and {failed[other]} of"
        f" {others} in the other direction")
    harm = [after["contexts"], after["received"]["failed"], failed[other] > others / 100]
    return completed >= 0.85 * capacity and seconds <= 2 and not any(harm)


def overload(stage: Stage, options: argparse.Namespace) -> bool:
    """three times its capacity for 60 s, with the daemon on one core and the load on the other"""
    return flood(stage, options, "sip", "isup")


def tcp(stage: Stage, options: argparse.Namespace) -> bool:
    """the same with SIP over one TCP connection"""
    return flood(stage, options, "sip", "isup", "tcp")


def iams(stage: Stage, options: argparse.Namespace) -> bool:
    """the same from exchanges that ignore the congestion level"""
    return flood(stage, options, "isup", "sip")


def is_unharmed(bench: Bench, label: str) -> bool:
    bench.await_idle(patience=90)
    during = bench.totals()
    after = [bench.carry(direction, 1000, 3).failed for direction in ("sip", "isup")]
    show(label, f"{during['placed']['failed']} of {during['placed']['started']} calls failed,"
                f" {during['contexts']} contexts left; {sum(after)} of 6000 fail afterwards")
    return not any([during["contexts"], *after])


def pause(stage: Stage, options: argparse.Namespace) -> bool:
    """SIGSTOP for 3 s at 1,000 calls/s"""
    bench = Bench(stage)
    bench.start_with(trunks=2)
    for direction in ("sip", "isup"):
        bench.offer(direction, 500, 6000)
    for number in (signal.SIGSTOP, signal.SIGCONT):
        time.sleep(3)
        bench.daemon.send_signal(number)
    time.sleep(6)
    return is_unharmed(bench, "SIGSTOP for 3 s")


def clock(stage: Stage, options: argparse.Namespace) -> bool:
    """steps of the calendar, 60 s ahead and 120 s back, at 1,000 calls/s"""
    offset = stage.folder / "offset"
    offset.write_text("+0\n")
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))
    bench = Bench(
        stage, launcher=[
            "env", f"LD_PRELOAD={library}", f"FAKETIME_TIMESTAMP_FILE={offset}",
            "FAKETIME_CACHE_DURATION=1", "FAKETIME_DONT_FAKE_MONOTONIC=1"])
    bench.start_with(trunks=2)
    for direction in ("sip", "isup"):
        bench.offer(direction, 500, 6000)
    for step in ("+60\n", "-60\n", "-60\n"):
        time.sleep(4)
        offset.write_text(step)
    records = records_in(bench.records)
    longest = max(each["duration_ms"] for each in records)
    assert len({each["start_time"][:16] for each in records}) >= 3, "the calendar has not moved"
    unharmed = is_unharmed(bench, "clock steps")
    return unharmed and bench.totals()["placed"]["failed"] == 0 and longest < 2000


def soak(stage: Stage, options: argparse.Namespace) -> bool:
    """calls in both directions for 30 minutes; memory may grow by 5% after the fifth"""
    bench = Bench(stage)
    bench.start_with(trunks=1)
    for direction in ("sip", "isup"):
        bench.offer(direction, options.soak_rate / 2, options.soak_rate * 900)
    memory = []
    for _ in range(6):
        time.sleep(300)
        memory.append(resident_bytes(bench.daemon) / MIB)
    show("memory, every 5 minutes", ", ".join(f"{each:.1f}" for each in memory) + " MiB")
    return is_unharmed(bench, "soak") and max(memory) <= 1.05 * memory[0]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--capacity", type=int, default=0,
                        help="calls/s; by default the overload run searches for it")
    parser.add_argument("--flood-seconds", type=int, default=60, choices=range(3, 601),
                        metavar="SECONDS", help="how long an overload lasts")
    parser.add_argument("--soak-rate", type=int, default=500, help="calls/s")
    parser.add_argument("--faults", type=int, default=200, help="how many befall Redis")
    parser.add_argument("--seed", type=int, default=1, help="of those faults")
    short_ones = {
        "kill": kill,
        "failover": measure_failover,
        "overload": overload,
        "tcp": tcp,
        "iams": iams,
        "pause": pause,
        "clock": clock}
    sys.exit(main(parser, {**short_ones, "redis": measure_redis_faults, "soak": soak},
                  list(short_ones)))
