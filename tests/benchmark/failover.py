"""A pair on two hosts that are network namespaces, with the lab and Redis on a third."""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path
from typing import Any

from bench import show
from harness.redis import Nodes, start_redis
from harness.site import Site, tally
from harness.stage import Stage, wait_until
from harness.watching import ctl, records_in

LAB, SERVICE = "10.9.0.1", "10.9.0.100"
HELD_CALLS = 1000


def seconds_to_first_answer(records: list[Any], since: float) -> float:
    def seconds(text: str) -> float:
        return datetime.fromisoformat(text).timestamp() - since

    # A call that the old run began proves nothing.
    runs = sorted({each["run"] for each in records})
    return min(
        seconds(each["answer_time"]) for each in records
        if each["answered"] and each["run"] == runs[-1])


def ip(command: str, *launcher: object) -> None:
    subprocess.run([*map(str, launcher), "ip", *command.split()], check=True)


def add_host(stage: Stage, number: int) -> list[object]:
    """Returns what runs a program on it."""
    holder = stage.start(f"host {number}", "unshare", "-n", "sh", "-c", "echo up; exec cat")
    holder.await_output("up")
    launcher: list[object] = ["nsenter", "-t", holder.pid, "-n"]
    ip(f"link add host{number} master lan up type veth peer name eth0 netns {holder.pid}")
    for command in (f"address add 10.9.0.{number}/24 dev eth0", "link set eth0 up",
                    "link set lo up"):
        ip(command, *launcher)
    return launcher


def fail_over(stage: Stage, how: str) -> bool:
    for command in ("link set lo up", "link add lan up type bridge",
                    f"address add {LAB}/24 dev lan"):
        ip(command)
    take = (f"ip address replace {SERVICE}/24 dev eth0;"
            f" busybox arping -q -U -c 2 -I eth0 {SERVICE} &")
    port = stage.free_port()
    start_redis(stage, port, "--bind", LAB, "--protected-mode", "no")
    nodes = Nodes(Site(stage, cics=range(1, 2048), address=SERVICE, lab_address=LAB), [
        f'servers: ["{LAB}:{port}"]', f"take_address: {json.dumps(['sh', '-c', take])}",
        f"give_up_address: [ip, address, delete, {SERVICE}/24, dev, eth0]"])
    first, second = nodes.first, nodes.second
    first.launcher, second.launcher = add_host(stage, 2), add_host(stage, 3)
    nodes.start()
    held = first.start_carrier("--calls", HELD_CALLS, "--rate", 500, "--hold", 12)
    wait_until("all are answered",
               lambda: bool(first.ask("status")["calls"]["answered"] == HELD_CALLS))
    traffic = first.start_carrier(
        "--calls", 800, "--rate", 100, "--hold", 0.2, "--called", "+49305550007",
        ports=(stage.free_port(), first.sip_port))
    time.sleep(1)

    failed = time.time()
    if how == "killed":
        first.daemon.send_signal(signal.SIGKILL)
    ip("link set host2 nomaster")
    second.daemon.await_output("ready to carry calls")
    if how == "cut off":
        time.sleep(3)
        ip("link set host2 master lan")
        wait_until("the first node stands by", lambda: nodes.stands_by(first))
    held.wait(60)
    traffic.wait(60)
    # A carrier gives up a BYE that meets a closed port, and so leaves its call behind.
    left = second.ask("calls")["calls"]
    for call in left:
        ctl(second, "release", call["id"])
    second.await_idle(patience=90)
    second.daemon.stop()
    records = records_in(second.records)
    kept = sum(each["duration_ms"] >= 12_000 and each["released_by"] == "sip" for each in records)
    outage = seconds_to_first_answer(records, failed)
    clashes = first.exchange.output().count("unexpected IAM")
    completed = tally(held, "placed").completed
    show(f"active node {how}",
         f"{completed} of {HELD_CALLS} held calls complete, {kept} whole records;"
         f" a new call is answered after {outage:.2f} s; {clashes} IAMs on a busy circuit;"
         f" {len(left)} calls left behind")
    return completed == kept == HELD_CALLS and outage <= 1.5 and clashes == 0


def measure_failover(stage: Stage, options: argparse.Namespace) -> bool:
    """the active node of a pair dies with its host, and is cut off, in network namespaces"""
    unshare = ["unshare", "-n" if os.geteuid() == 0 else "-rn", sys.executable, "-B", __file__]
    return not any([
        subprocess.run([*unshare, stage.programs, how]).returncode
        for how in ("killed", "cut off")])


if __name__ == "__main__":
    with Stage(Path(sys.argv[1])) as own_stage:
        try:
            sys.exit(0 if fail_over(own_stage, sys.argv[2]) else 1)
        except AssertionError as error:
            sys.exit(f"{own_stage.logs()}\n{error}")
