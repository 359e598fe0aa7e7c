"""A simulated pose process that does 100 runs a second, and sources at 7.5 frames a second."""

from collections import Counter, defaultdict
from dataclasses import replace

from gaitwatch.nodes.contract.messages import Crops
from gaitwatch.nodes.pose.scheduler import Scheduler
from tests.harness.keypoints import ORIGIN

RUN_S, FRAME_S = 0.01, 1 / 7.5


def simulate(sources):
    """Each source is (people, from, to). Gives by source each frame's delay, or None, and who waited."""
    arrivals = sorted(
        (start_s + n * FRAME_S, name)
        for name, (_, start_s, end_s) in sources.items()
        for n in range(int((end_s - start_s) / FRAME_S))
    )
    scheduler, now_s, delays_s, waited = Scheduler(), 0.0, defaultdict(list), Counter()
    while arrivals or scheduler.busy:
        scheduler.tick(now_s)
        while arrivals and arrivals[0][0] <= now_s:
            at_s, name = arrivals.pop(0)
            scheduler.add(Crops(replace(ORIGIN, source=name), at_s, None, 0), now_s - at_s)
        if not scheduler.busy:
            now_s += RUN_S
            continue
        share, crops = scheduler.next()
        if not share.refused:
            share.people = sources[crops.source][0]
            waiting = len(share.unserved(list(range(share.people))))
            runs = share.people - 0.7 * waiting  # those who wait still get glances
            share.runs, now_s = share.runs + runs, now_s + runs * RUN_S
            waited[crops.source] += waiting
        delays_s[crops.source].append(None if share.refused else now_s - crops.wall_s)
    return delays_s, waited


def test_within_capacity_nobody_waits():
    delays_s, waited = simulate({"hall": (8, 0, 20), "door": (1, 5, 15)})
    assert not waited.total() and max(delays_s["hall"] + delays_s["door"]) < 0.15


def test_crowds_shed_their_own_people_and_never_a_lone_walker_elsewhere():
    crowds = {f"hall{n}": (14, 0, 60) for n in range(3)}
    doors = {f"door{n}": (1, 5 + 7 * n, 10 + 7 * n) for n in range(7)}
    delays_s, waited = simulate(crowds | doors)
    assert all(delay_s is not None and delay_s < 0.3 for door in doors for delay_s in delays_s[door])
    assert all(waited[hall] for hall in crowds)
    assert all(delay_s is None or delay_s < 3.5 for hall in crowds for delay_s in delays_s[hall])


def test_far_past_capacity_some_walks_are_served_whole():
    delays_s, _ = simulate({f"door{n}": (1, n / 6, n / 6 + 5) for n in range(240)})
    whole = sum(None not in each for each in delays_s.values())
    assert 0.75 * 40 / (5 * 7.5 * RUN_S) < whole < 240
    assert max(delay_s for each in delays_s.values() for delay_s in each if delay_s) < 3.5


def test_a_refused_source_that_is_never_still_is_served_again():
    delays_s, _ = simulate({"hall": (16, 0, 40)} | {f"door{n}": (1, 2, 8) for n in range(12)})
    assert None in delays_s["hall"] and None not in delays_s["hall"][-50:]
