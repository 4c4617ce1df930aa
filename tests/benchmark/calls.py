#!/usr/bin/env python3
"""Drives SIP-I calls through sipigw with the lab, and measures the daemon.

Fails if a call fails, the rate is not held, anything is left over, or memory grows.
"""

import argparse
import os
import sys
import time
from dataclasses import dataclass
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "end_to_end"))

from harness.site import Site, contexts_left, tally  # noqa: E402
from harness.stage import PROJECT, Process, Stage  # noqa: E402

MIB = 1 << 20
CIRCUITS = range(1, 4096)
ANSWER_DELAY = 0.05
# Memory may pass its level at the end of the settling time by the larger of these.
GROWTH_SHARE = 0.02
GROWTH_BYTES = 1 * MIB
# How much later than planned the last call may end.
LATENESS_SECONDS = 2.0


@dataclass(frozen=True)
class Sample:
    seconds: float
    resident_bytes: int
    cpu_seconds: float


def sample(process: Process, start: float) -> Sample:
    # proc(5): utime, stime and rss are the fields 14, 15 and 24.
    fields = ["", "", "", *Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()]
    return Sample(time.monotonic() - start, int(fields[24]) * os.sysconf("SC_PAGE_SIZE"),
                  (int(fields[14]) + int(fields[15])) / os.sysconf("SC_CLK_TCK"))


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--programs", type=Path, default=PROJECT / "build/bin",
                        help="the folder of sipigw, sipigwctl and sipigw-lab")
    parser.add_argument("--rate", type=float, default=1000, help="calls a second, in all")
    parser.add_argument("--duration", type=float, default=60, help="seconds of placing calls")
    parser.add_argument("--direction", choices=("both", "sip-to-isup", "isup-to-sip"),
                        default="both", help="with both, each carries half of the rate")
    parser.add_argument("--hold", type=float, default=1, help="seconds from answer to release")
    parser.add_argument("--settle", type=float, default=40,
                        help="seconds after which memory must not grow")
    parser.add_argument("--link", choices=("tcp", "sctp-udp", "sctp"), default="tcp",
                        help="the transport under M3UA")
    parser.add_argument("--prefixes", type=int, default=0,
                        help="further prefixes in the routes of calls from SIP")
    options = parser.parse_args()
    if options.rate <= 0 or options.rate * options.duration < 2:
        parser.error("--rate and --duration must be positive and make at least two calls")
    if options.rate * (options.hold + ANSWER_DELAY) > len(CIRCUITS):
        parser.error(f"that needs more than {len(CIRCUITS)} circuits; lower --hold or --rate")
    return options


def route_with_prefixes(stage: Stage, count: int) -> str:
    """Of six lengths, and under the calls' country code, but never theirs."""
    file = stage.folder / "prefixes.txt"
    file.write_text("".join(f"+499{index:0{6 + index % 6}}\n" for index in range(count)))
    return f"  - {{from: carrier-a, prefix_file: {file}, to: [pstn]}}\n"


def drive(site: Site, options: argparse.Namespace) -> list[Sample]:
    """Runs the load, and samples the daemon until the last call has ended."""
    from_carrier = options.direction != "isup-to-sip"
    from_exchange = options.direction != "sip-to-isup"
    rate = options.rate / (from_carrier + from_exchange)

    def load(places_calls: bool) -> list[object]:
        return ["--calls", round(rate * options.duration) * places_calls, "--rate", rate,
                "--hold", options.hold, "--answer-delay", ANSWER_DELAY, "--wait-for-start",
                "--stay"]

    launch = time.monotonic()
    site.start(*load(from_exchange))
    print(f"{'start':16}{time.monotonic() - launch:.1f} s until every circuit is in service")
    site.start_carrier(*load(from_carrier))
    callers = [site.carrier] * from_carrier + [site.exchange] * from_exchange

    start = time.monotonic()
    for caller in callers:
        caller.type("start")
    samples = [sample(site.daemon, start)]
    while not all("calls have ended" in caller.output() for caller in callers):
        assert all(each.is_running() for each in site.stage.processes), "a process has stopped"
        assert samples[-1].seconds < options.duration + options.hold + 90, "calls do not end"
        time.sleep(0.25)
        samples.append(sample(site.daemon, start))
    return samples


def judge_calls(site: Site) -> list[str]:
    faults = []
    site.await_idle()
    site.media_gateway.stop()
    if left := contexts_left(site.media_gateway):
        faults.append(f"{left} contexts are left")
    statuses = [process.stop() for process in (site.daemon, site.carrier, site.exchange)]
    for direction, caller, called in (("SIP-I to ISUP", site.carrier, site.exchange),
                                      ("ISUP to SIP-I", site.exchange, site.carrier)):
        placed, received = tally(caller, "placed"), tally(called, "received")
        print(f"{direction:16}{placed.calls} placed, {placed.completed} completed, {placed.failed}"
              f" failed; far end: {received.completed} completed, {received.failed} failed")
        if not placed.calls == placed.completed == received.calls == received.completed:
            faults.append(f"calls from {direction} have failed")
    if any(statuses):
        faults.append(f"the daemon, carrier and exchange ended with the statuses {statuses}")
    return faults


def judge_speed(samples: list[Sample], options: argparse.Namespace) -> list[str]:
    planned = options.duration + ANSWER_DELAY + options.hold
    elapsed = samples[-1].seconds
    cpu = samples[-1].cpu_seconds - samples[0].cpu_seconds
    print(f"{'time':16}{elapsed:.1f} s to the end of the last call, {planned:.1f} s planned")
    print(f"{'daemon CPU':16}{cpu:.1f} s: {cpu / elapsed:.0%} of a core,"
          f" {cpu / (options.rate * options.duration) * 1e6:.0f} us a call")
    return ["the rate was not held"] if elapsed > planned + LATENESS_SECONDS else []


def judge_memory(samples: list[Sample], options: argparse.Namespace) -> list[str]:
    each_ten_seconds = {int(each.seconds // 10) * 10: each for each in reversed(samples)}
    print(f"{'daemon memory':16}" + ", ".join(
        f"{seconds} s: {each.resident_bytes / MIB:.1f}"
        for seconds, each in sorted(each_ten_seconds.items())) + " MiB")
    if options.duration <= options.settle:
        print(f"{'growth':16}not judged, because the load ends within {options.settle:g} s")
        return []
    settled = [each.resident_bytes for each in samples if each.seconds >= options.settle]
    growth = max(settled) - settled[0]
    tolerance = max(GROWTH_SHARE * settled[0], GROWTH_BYTES)
    print(f"{'growth':16}{growth / MIB:.1f} MiB after {options.settle:g} s,"
          f" {tolerance / MIB:.1f} MiB tolerated")
    return ["memory has grown"] if growth > tolerance else []


def main() -> int:
    options = parse_options()
    if not (options.programs / "sipigw").exists():
        sys.exit(f"there is no sipigw in {options.programs}; run packaging/quickstart build")
    print(f"{'load':16}{options.rate:g} calls/s for {options.duration:g} s ({options.direction}),"
          f" held {options.hold:g} s, M3UA over {options.link}", flush=True)
    with Stage(options.programs) as stage:
        site = Site(stage, link=options.link, cics=CIRCUITS)
        if options.prefixes:
            site.more_routes = route_with_prefixes(stage, options.prefixes)
        try:
            samples = drive(site, options)
            faults = judge_speed(samples, options) + judge_memory(samples, options)
            faults += judge_calls(site)
        except AssertionError as error:
            faults = [str(error)]
        if faults:
            print(stage.logs(), file=sys.stderr)
    print("FAILED: " + "; ".join(faults) if faults else "PASSED")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
