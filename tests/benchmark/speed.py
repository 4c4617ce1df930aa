#!/usr/bin/env python3
"""Measures the speed and the scale of sipigw (docs/performance.md)."""

import argparse
import sys
import time

from against_build import measure_against_build, programs_folder
from against_kamailio import measure_against_kamailio
from bench import (CIRCUITS_OF_A_TRUNK, DIRECTIONS, LINGERING_SECONDS, MIB, Bench, cpu_seconds,
                   main, resident_bytes, show)
from dial_plan import measure_lists, measure_replay
from harness.stage import Stage
from size import measure_codes, measure_names, measure_size

FILLING_RATE = 2500


def cpu(stage: Stage, options: argparse.Namespace) -> bool:
    """CPU time for a call at 500 and 2,000 calls/s, against Kamailio or the build in --against"""
    return (measure_against_build if options.against else measure_against_kamailio)(stage, options)


def rate(stage: Stage, options: argparse.Namespace) -> bool:
    """120 s at --rate in each direction, with no failed call"""
    runs = []
    for direction, name in DIRECTIONS.items():
        with Stage(stage.programs) as own:
            bench = Bench(own)
            bench.start_with(trunks=3)
            run = bench.carry(direction, options.rate, 120)
            show(f"{name} at {options.rate}/s",
                 f"{run.failed} of {options.rate * 120} calls failed, {run.late} ended late;"
                 f" {run.cpu_us:.0f} us a call; {resident_bytes(bench.daemon) / MIB:.0f} MiB")
        runs.append(run)
    return all(run.failed == 0 and run.late <= options.rate for run in runs)


def delay(stage: Stage, options: argparse.Namespace) -> bool:
    """from INVITE to IAM and from IAM to INVITE at 1,000 calls/s"""
    bench = Bench(stage)
    bench.start_with(trunks=1, prefixes=options.prefixes)
    show("memory at the start", f"{resident_bytes(bench.daemon) / MIB:.0f} MiB")
    runs = []
    for direction, name in DIRECTIONS.items():
        run = bench.carry(direction, 1000, options.seconds)
        delays = ", ".join(f"{label} {us / 1000:.2f}" for label, us in run.delay_us.items())
        show(f"delay, {name}", f"{delays} ms; {run.failed} failed; {run.cpu_us:.0f} us a call")
        runs.append(run)
    return all(run.failed == 0 and run.delay_us["p99"] <= 5000 for run in runs)


def hold_more(bench: Bench, count: int) -> None:
    wanted = bench.totals()["answered"] + count
    bench.offer("sip", FILLING_RATE, count, hold=7200)
    time.sleep(count / FILLING_RATE)
    bench.await_totals("all are answered", lambda totals: totals["answered"] == wanted)
    time.sleep(6)  # until their INVITE transactions are freed


def held(stage: Stage, options: argparse.Namespace) -> bool:
    """--held answered calls: their memory, and what they add to the CPU time"""
    count = options.held
    bench = Bench(stage)
    bench.start_with(trunks=round(count * 1.02) // CIRCUITS_OF_A_TRUNK + 2)
    empty = resident_bytes(bench.daemon)
    hold_more(bench, count // 10)
    few = bench.carry("sip", 1000, options.seconds)
    hold_more(bench, count - count // 10)
    many = bench.carry("sip", 1000, options.seconds)
    time.sleep(LINGERING_SECONDS)
    before = cpu_seconds(bench.daemon.pid)
    time.sleep(30)
    idle = (cpu_seconds(bench.daemon.pid) - before) / 30
    active, full = bench.ask("status")["calls"]["active"], resident_bytes(bench.daemon)
    each = (full - empty) / count
    show("calls held", f"{active}")
    show("memory", f"{each:.0f} octets a call; {empty / MIB:.0f} MiB grew to {full / MIB:.0f}")
    show("CPU time for a further call",
         f"{many.cpu_us:.0f} us, {many.cpu_us / few.cpu_us:.2f} of that with a tenth held")
    show("CPU with no traffic", f"{idle:.2%} of a core")
    return bool(active == count and few.failed == many.failed == 0 and each <= 6000
                and many.cpu_us <= 1.15 * few.cpu_us and idle <= 0.01)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=40, help="of each run for CPU or delay")
    parser.add_argument("--against", type=programs_folder, metavar="DIR",
                        help="the folder with another build's programs, for 'cpu'")
    parser.add_argument("--rate", type=int, default=3000, help="calls/s, for 'rate'")
    parser.add_argument("--held", type=int, default=200_000, help="calls, for 'held'")
    parser.add_argument("--prefixes", type=int, default=0, help="further routes, for 'delay'")
    parser.add_argument("--entries", type=int, default=10_000_000, help="for 'lists'")
    parser.add_argument("--pairs", type=int, default=6000, help="carriers and trunks, for 'size'")
    parser.add_argument("--ready", type=int, default=100_000, help="BICC codes, for 'codes'")
    measurements = {"cpu": cpu, "rate": rate, "delay": delay, "held": held,
                    "lists": measure_lists, "replay": measure_replay, "size": measure_size,
                    "names": measure_names, "codes": measure_codes}
    sys.exit(main(parser, measurements, list(measurements)))
