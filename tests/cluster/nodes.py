"""Three OpenSearch nodes on loopback, to start and kill one by one."""

import os
import signal
import threading
from contextlib import contextmanager
from unittest.mock import patch

import orjson
from opensearchpy import OpenSearch, Transport, TransportError

from dev.processes import LOOPBACK, free_port
from dev.servers import launch_opensearch

NAMES = ("node-1", "node-2", "node-3")


class Cluster:
    """The first node can run alone, until the others have joined it."""

    def __init__(self, supervisor, folder):
        self._supervisor, self._folder = supervisor, folder
        self._ports = {name: (free_port(), free_port()) for name in NAMES}
        self.urls = [f"http://{LOOPBACK}:{http}" for http, _ in self._ports.values()]
        self.running = {}

    @property
    def client(self):
        """Talks to a node that is running."""
        return OpenSearch(next(iter(self.running.values())).url, timeout=120)

    def start(self, *names):
        seeds = ",".join(f"{LOOPBACK}:{port}" for _, port in self._ports.values())
        for name in names:
            (self._folder / name).mkdir(exist_ok=True)
            settings = {
                "node.name": name,
                "http.port": self._ports[name][0],
                "transport.port": self._ports[name][1],
                "discovery.seed_hosts": seeds,
                "cluster.initial_cluster_manager_nodes": NAMES[0],
                "cluster.routing.allocation.node_concurrent_recoveries": 10,
                "cluster.routing.rebalance.enable": "none",
                # Searches time out by this clock, which otherwise ticks every 200 ms.
                "thread_pool.estimated_time_interval": 0,
            }
            folder = self._folder / name
            self.running[name] = launch_opensearch(self._supervisor, folder, settings)
        self.wait_for("green" if len(self.running) > 1 else "yellow")

    def kill(self, name):
        """As a power cut would: the node tells nobody and saves nothing."""
        child = self.running.pop(name).child
        os.killpg(child.process.pid, signal.SIGKILL)
        self._supervisor.stop(child)

    def wait_for(self, status):
        """Until the running nodes, and no others, form a cluster of this colour or better."""

        def is_reached():
            try:
                self.client.cluster.health(
                    wait_for_status=status,
                    wait_for_nodes=str(len(self.running)),
                    wait_for_no_relocating_shards=True,
                    params={"timeout": "5s"},
                    request_timeout=60,
                )
            except TransportError:
                self._supervisor.check()
                return False
            return True

        next(iter(self.running.values())).child.wait_until(is_reached, seconds=600)

    def shards(self, index):
        return self.client.cat.shards(index=index, format="json")

    def primary_of(self, index):
        return next(s["node"] for s in self.shards(index) if s["prirep"] == "p")

    def manager(self):
        return self.client.cat.cluster_manager(format="json")[0]["node"]

    @contextmanager
    def killing_midway(self, index, skip=0, manager=False):
        """Kill a node as a bulk write sets out for an index with `index` in its name.

        It is the node with that index's primary shard, or else the cluster manager.
        """
        perform, seen, killers = Transport.perform_request, [], []
        one_at_a_time = threading.Lock()

        def watch(target):
            seen.extend([target] if index in target else [])
            if len(seen) > skip and not killers:
                # An index only just made has no replica yet, and would turn red.
                self.wait_for("green")
                node = self.manager() if manager else self.primary_of(target)
                killers.append(threading.Timer(0.005, self.kill, [node]))
                killers[0].start()

        def watched(transport, method, url, *args, body=None, **kwargs):
            if url.endswith("/_bulk"):
                (first,) = orjson.loads(body.splitlines()[0]).values()
                with one_at_a_time:
                    watch(first["_index"])
            return perform(transport, method, url, *args, body=body, **kwargs)

        with patch.object(Transport, "perform_request", watched):
            yield
        assert killers, f"Only {len(seen)} bulk writes went to {index}."
        killers[0].join()
        self.wait_for("yellow")

    def mend(self):
        self.start(*(name for name in NAMES if name not in self.running))
