"""A month of a busy site: its disk, its start, its console, and its alerts beside all that."""

import asyncio
import contextlib
import socket
import sqlite3
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median

import httpx

import gaitwatch
from benchmarks import journals
from benchmarks.cameras import Rows
from benchmarks.load import environment
from gaitwatch.nodes.contract.recording import read_recording
from tests.harness.site import CLIPS, Site

SIZES = (100_000, 1_000_000)
_ROUNDS = 31
_TABS, _SILENT = 20, 200
_ALERTS = 8
_LIVE_PERIOD_S, _STATE_PERIOD_S = 0.12, 0.5


def month(folder: Path) -> Rows:
    """Needs 5 GB in `folder`. Journals that are there already are used again."""
    states = [folder / str(size) for size in SIZES]
    if not all((state / "journal.sqlite").exists() for state in states):
        walks = journals.ordinary_walks()
        packed, as_json = journals.bytes_a_walk(folder / "sized.sqlite", walks)
        yield f"An ordinary walk on disk, of {len(walks)}", f"{packed:,.0f} bytes; as JSON, {as_json:,.0f}"
        for state, size in zip(states, SIZES, strict=True):
            journals.fill(state / "journal.sqlite", walks, size)
    yield "The journal", _pair([(state / "journal.sqlite").stat().st_size / 1e9 for state in states], "GB")
    starts = [[_start_s(state) for state in states] for _ in range(3)]
    yield "Start to first frame", _pair([median(each) for each in zip(*starts, strict=True)], "s")
    with _site(states[0]) as small, _site(states[1]) as large:
        for site in (small, large):
            site.wait_until(lambda health: health["sources"][journals.CAMERAS[0]]["processed"])
        yield from _routes(small, large)
        small.stop()
        yield "Alerts, with nobody at the console", _alerts(large)
        with _pressed(large) as erasures:
            yield f"Beside {_TABS} tabs, {_SILENT} silent connections, an export and erasures", _alerts(large)
        yield "Of those erasures, said to be wiped during a long read", f"{sum(erasures)} of {len(erasures)}"


def _pair(figures: list[float], unit: str) -> str:
    return f"{figures[0]:.1f} and {figures[1]:.1f} {unit}: {figures[1] / figures[0]:.2f} times"


def _site(state: Path, **sections: object) -> Site:
    """One camera shows a limper, and is off trial. The others' clips end at once."""
    sources = [{"name": name, "url": CLIPS / "normal.mp4"} for name in journals.CAMERAS]
    sources[0] |= {"url": CLIPS / "left_limp.mp4", "loop": True, "trial": False}
    site = Site(state, sources, state_dir=state, alerts={"trial": True}, **sections)
    return site.start(env=environment(pose=False))


def _start_s(state: Path) -> float:
    began_s = time.time()
    recordings = state / f"recordings-{began_s}"
    with _site(state, recording={"dir": recordings}) as site:
        site.wait_until(lambda health: health["sources"][journals.CAMERAS[0]]["processed"])
    return next(read_recording(recordings / journals.CAMERAS[0])).epoch_s - began_s


def _routes(*sites: Site) -> Rows:
    """The two sites are asked in turn, so that both meet the same load."""
    since = f"{datetime.now(UTC) - timedelta(days=2):%Y-%m-%dT%H:%M}"
    routes = f"""state health live alerts walks?limit=100 walks?alert=true&limit=6 walks?withheld=true
        walks?source=camera-3&gait=right_limp walks?from={since} walks/ID sources/camera-3
        calibration calibration?per_day=5 learning?zone=Asia/Kolkata"""
    with httpx.Client(trust_env=False, timeout=60) as client:
        ids = [site.get("/api/walks?withheld=true").json()["walks"][0]["id"] for site in sites]
        for route in routes.split():
            times_ms: list[list[float]] = [[] for _ in sites]
            for _ in range(_ROUNDS):
                for site, walk_id, own in zip(sites, ids, times_ms, strict=True):
                    response = client.get(f"http://{site.address}/api/{route.replace('ID', walk_id)}")
                    own.append(1e3 * response.raise_for_status().elapsed.total_seconds())
            yield f"`{route.replace(since, 'DATE')}`", _pair([median(each) for each in times_ms], "ms")


def _alerts(site: Site) -> str:
    """From the frame that caused each, to a subscriber and to a page."""
    sent_ms, shown_s = {}, {}
    stopping = threading.Event()

    def page() -> None:
        revision = ""
        with httpx.Client(base_url=f"http://{site.address}", trust_env=False, timeout=60) as client:
            while not stopping.wait(0.05):
                state = client.get(f"/api/state?after={revision}").json()
                revision = state["revision"]
                for walk in state["waiting"]:
                    shown_s.setdefault(walk["id"], time.time() - _seconds(walk["alerted"]))

    (watching := threading.Thread(target=page)).start()
    with gaitwatch.subscribe(site.endpoint, kinds=["alert"]) as alerts:
        while len(sent_ms) < _ALERTS and (record := alerts.get(120)):
            sent_ms[record["id"]] = 1e3 * (time.time() - _seconds(record))
    time.sleep(2)
    stopping.set()
    watching.join()
    sent, shown = list(sent_ms.values()), [1e3 * shown_s[walk_id] for walk_id in sent_ms]
    return (
        f"to a subscriber {median(sent):.0f} ms at the median and {max(sent):.0f} at most;"
        f" to a page {median(shown):.0f} and {max(shown):.0f}"
    )


def _seconds(record: dict) -> float:
    return datetime.fromisoformat(record["time"]).timestamp()


@contextlib.contextmanager
def _pressed(site: Site) -> Iterator[list[bool]]:
    """Tabs ask what the Live page asks. Another program reads throughout. Gives each erasure's `wiped`."""
    stopping, erasures = threading.Event(), []

    async def tab(client: httpx.AsyncClient) -> None:
        revision = None
        while not stopping.is_set():
            if revision != (revision := (await client.get("state")).json()["revision"]):
                await asyncio.gather(client.get("walks?alert=true&limit=6"), client.get("walks?limit=100"))
            for _ in range(round(_STATE_PERIOD_S / _LIVE_PERIOD_S)):
                (await client.get("live")).raise_for_status()
                await asyncio.sleep(_LIVE_PERIOD_S)

    async def export(client: httpx.AsyncClient) -> None:
        async with client.stream("GET", "walks.csv") as response:
            async for _ in response.raise_for_status().aiter_raw():
                if stopping.is_set():
                    return

    async def erase(client: httpx.AsyncClient) -> None:
        while not stopping.is_set():
            [walk] = (await client.get("walks?source=camera-5&limit=1")).json()["walks"]
            erasures.append((await client.post(f"walks/{walk['id']}/erase", json={})).json()["wiped"])

    async def everyone() -> None:
        url = f"http://{site.address}/api/"
        async with contextlib.AsyncExitStack() as clients:
            await asyncio.gather(
                *[
                    user(
                        await clients.enter_async_context(
                            httpx.AsyncClient(base_url=url, trust_env=False, timeout=60)
                        )
                    )
                    for user in (*[tab] * _TABS, export, erase)
                ]
            )

    host, port = site.address.split(":")
    with contextlib.ExitStack() as stack:
        reader = stack.enter_context(contextlib.closing(sqlite3.connect(site.folder / "journal.sqlite")))
        reading = reader.execute("SELECT seq FROM events")
        reading.fetchone()
        for _ in range(_SILENT):
            stack.enter_context(socket.create_connection((host, int(port))))
        users = stack.enter_context(ThreadPoolExecutor(1)).submit(asyncio.run, everyone())
        try:
            yield erasures
        finally:
            stopping.set()
        users.result()
