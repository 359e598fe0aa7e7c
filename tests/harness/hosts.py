"""Several machines on one: network namespaces that reach each other and nothing else."""

import contextlib
import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

import psutil

from tests.harness.servers import needs
from tests.harness.site import CLIPS, Site, gaitwatch, wait_for

LIMP = CLIPS / "left_limp.mp4"


def ip(*arguments):
    return subprocess.run(["ip", *arguments], check=True, capture_output=True, text=True).stdout


def inside(namespace):
    return ["ip", "netns", "exec", namespace]


@contextlib.contextmanager
def namespace():
    """Has loopback alone. Whatever still runs in it at the end was started by us, and is killed."""
    needs(shutil.which("ip") and os.geteuid() == 0, "root and iproute2, for network namespaces")
    name = f"gaitwatch-{secrets.token_hex(4)}"
    ip("netns", "add", name)
    try:
        ip("-n", name, "link", "set", "lo", "up")
        yield name
    finally:
        kill_all(psutil.Process(int(pid)) for pid in ip("netns", "pids", name).split())
        ip("netns", "delete", name)


def kill_all(processes):
    processes = iter(processes)
    while True:
        with contextlib.suppress(psutil.NoSuchProcess):
            if (process := next(processes, None)) is None:
                return
            process.kill()


def states(site, source):
    return [event["state"] for event in site.events("status") if event["source"] == source]


def wait_for_alerts(site, sources):
    """Until each has raised one more."""
    seen = len(site.events("alert"))
    wait_for(lambda: {alert["source"] for alert in site.events("alert")[seen:]} >= set(sources))


@contextlib.contextmanager
def cabled():
    """Two machines, at 192.0.2.1 and 192.0.2.2."""
    with namespace() as first, namespace() as second:
        ip("-n", first, "link", "add", "cable", "type", "veth", "peer", "cable", "netns", second)
        for number, host in enumerate((first, second), 1):
            ip("-n", host, "address", "add", f"192.0.2.{number}/24", "dev", "cable")
            ip("-n", host, "link", "set", "cable", "up")
        yield first, second


def partition(folder, seconds):
    """Cuts the cable between acquire and the rest. Gives the site, and the seconds from mending to up."""
    bus = {reader: f"tcp://192.0.2.1:{5571 + n}" for n, reader in enumerate(("silhouette", "fit", "monitor"))}
    gaitwatch("keygen", folder / "bus")
    settings = {
        "sources": [{"name": "door", "url": LIMP, "loop": True}],
        "bus": bus | {"key_file": folder / "bus.key_secret"},
    }
    with (
        cabled() as (server_host, camera_host),
        Site(folder / "server", **settings) as server,
        Site(folder / "camera", **settings) as camera,
    ):
        rest = [f"--node={node}" for node in ("silhouette", "fit", "infer", "alert")]
        server.start("run", server.config, *rest, prefix=inside(server_host))
        camera.start("run", server.config, "--node=acquire", prefix=inside(camera_host))
        wait_for_alerts(server, ["door"])
        ip("-n", server_host, "link", "set", "cable", "down")
        time.sleep(seconds)
        wait_for(lambda: states(server, "door")[-1] == "down")
        ip("-n", server_host, "link", "set", "cable", "up")
        mended_s = time.monotonic()
        wait_for(lambda: states(server, "door")[-1] == "up")
        recovery_s = time.monotonic() - mended_s
        wait_for_alerts(server, ["door"])
    return server, recovery_s


def ray_failover(folder, until=lambda walks: True):
    """Kills one of two Ray nodes. Gives the site, the alerts before, and the seconds until all is up.

    It then runs `until` the walks since are as wanted.
    """
    needs(find_spec("ray"), "the ray extra")
    (folder / "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
    environment = os.environ | {
        "HOME": str(folder),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9",
    }
    names = ["east", "west"]
    with tempfile.TemporaryDirectory() as scratch, namespace() as host:
        environment["RAY_TMPDIR"] = scratch
        ray = [*inside(host), Path(sys.executable).with_name("ray")]
        subprocess.run(
            [*ray, "get-auth-token", "--generate"], env=environment, check=True, capture_output=True
        )

        starter = [*inside(host), sys.executable, Path(__file__).with_name("ray_cluster.py"), scratch]
        started, ready = subprocess.Popen(starter, env=environment), Path(scratch, "cluster.json")
        wait_for(lambda: ready.exists() or started.poll() is not None)
        cluster = json.loads(ready.read_text())
        with Site(folder, [{"name": name, "url": LIMP, "loop": True} for name in names]) as site:
            site.start("run", site.config, "--ray", cluster["address"], prefix=inside(host), env=environment)
            wait_for_alerts(site, names)
            before, changes = site.events("alert"), len(site.events("status"))
            killed_s = time.monotonic()
            machine = list(map(psutil.Process, cluster["pids"]))
            kill_all(
                [*machine, *(child for process in machine for child in process.children(recursive=True))]
            )
            wait_for(lambda: [event["state"] for event in site.events("status")[changes:]] == ["down", "up"])
            walks = len(site.events("walk"))
            recovery_s = time.monotonic() - killed_s
            wait_for_alerts(site, names)
            wait_for(lambda: until(site.events("walk")[walks:]))
    return site, before, recovery_s
