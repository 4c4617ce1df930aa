"""The CPU time of a call in this build and in another, which take turns under the same load."""

import argparse
import time
from pathlib import Path

from bench import CPU_RATES, DIRECTIONS, LINGERING_SECONDS, Bench, cpu_seconds, show
from harness.stage import Stage

# Short turns in this order put both builds through the same drift of the host's speed.
TURNS = (0, 1, 1, 0) * 2


def programs_folder(text: str) -> Path:
    for program in ("sipigw", "sipigwctl"):
        if not Path(text, program).is_file():
            raise argparse.ArgumentTypeError(f"there is no {program} in {text}")
    return Path(text)


def compare(ours: Path, theirs: Path, direction: str, rate: int, seconds: int) -> list[float]:
    """Microseconds for a call in each. Both daemons run throughout, so what a turn leaves to be
    done later is counted too."""
    turn = seconds / TURNS.count(0)
    with Stage(ours) as first, Stage(theirs) as second:
        benches = [Bench(first), Bench(second)]
        for bench in benches:
            bench.start_with(trunks=2, build=ours.parent)
        before = [cpu_seconds(bench.daemon.pid) for bench in benches]
        for bench in (benches[index] for index in TURNS):
            failed = bench.carry(direction, rate, turn).failed
            assert not failed, f"{failed} calls have failed with {bench.stage.programs}"
        time.sleep(LINGERING_SECONDS)
        calls = round(rate * turn) * TURNS.count(0)
        spent = [cpu_seconds(bench.daemon.pid) - start for bench, start in zip(benches, before)]
    return [each / calls * 1e6 for each in spent]


def measure_against_build(stage: Stage, options: argparse.Namespace) -> bool:
    ratios = []
    for rate in CPU_RATES:
        for direction, name in DIRECTIONS.items():
            ours, theirs = compare(
                stage.programs, options.against, direction, rate, options.seconds)
            ratios.append(ours / theirs)
            show(f"{name} at {rate}/s",
                 f"{ours:.0f} us a call, {ratios[-1]:.2f} of the other build's {theirs:.0f}")
    return max(ratios) <= 1
