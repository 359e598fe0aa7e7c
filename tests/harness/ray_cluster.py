"""Two Ray nodes on this machine. Start it only as `hosts.ray_failover` does, or Ray contacts the outside.

Argument: a scratch folder. Writes there, as cluster.json, the address and the second node's processes.
"""

import json
import signal
import socket
import sys
from pathlib import Path

assert [name for _, name in socket.if_nameindex()] == ["lo"], "needs a namespace with loopback alone"

from ray.cluster_utils import Cluster  # noqa: E402

scratch = Path(sys.argv[1])
node = {"num_cpus": 1, "object_store_memory": 100_000_000, "node_ip_address": "127.0.0.1"}
cluster = Cluster(initialize_head=True, head_node_args=node | {"include_dashboard": False})
pids = [info.process.pid for infos in cluster.add_node(**node).all_processes.values() for info in infos]
(scratch / "draft").write_text(json.dumps({"address": cluster.address, "pids": pids}))
(scratch / "draft").rename(scratch / "cluster.json")
signal.pause()
