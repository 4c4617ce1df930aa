"""Redis, and the two nodes of a pair that share it."""

import copy
import json
from collections.abc import Sequence

from .site import Site, lines_of
from .stage import HOST, Process, Stage, wait_until


def start_redis(stage: Stage, port: int, *options: object) -> Process:
    process = stage.start("redis", "redis-server", "--bind", HOST, "--port", port, "--save", "",
                          *options)
    process.await_output("Ready to accept")
    return process


class Nodes:
    """Both have the same addresses, which only the active one binds."""

    def __init__(self, first: Site, redis_keys: Sequence[str]) -> None:
        first.traffic_mode = "override"
        first.node_keys = [*first.node_keys, "store: redis"]
        first.more_routes += "redis:\n" + lines_of(redis_keys, 2)
        self.first, self.second = first, copy.copy(first)
        self.second.take_name("other")

    def start(self, *exchange_options: object) -> None:
        self.first.start(*exchange_options)
        self.second.start_daemon()
        self.second.daemon.await_output("stands by")

    @staticmethod
    def stands_by(site: Site) -> bool:
        result = site.stage.run(site.stage.programs / "sipigwctl", "-s", site.socket, "--json",
                                "status")
        return result.returncode == 0 and json.loads(result.stdout)["standby"]

    @staticmethod
    def switch_over(site: Site) -> None:
        """It is refused until the node has seen its standby."""
        wait_until("the switchover is accepted", lambda: site.stage.run(
            site.stage.programs / "sipigwctl", "-s", site.socket, "switchover").returncode == 0)
