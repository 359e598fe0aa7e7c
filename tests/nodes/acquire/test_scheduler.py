from collections import Counter

from gaitwatch.nodes.acquire.scheduler import REVIEW_S, TURN_S, Scheduler, Slot


def run(sources, capacity, seconds, network_lag_s=lambda index, now_s: 0.0):
    """A machine that can decode `capacity(now_s)` sources. Gives each review's granted and lag."""
    scheduler, lag_s, history = Scheduler(), 0.0, []
    slots = [Slot(scheduler) for _ in range(sources)]
    for slot in slots:
        slot.claim()
    for step in range(1, int(seconds / REVIEW_S)):
        now_s, granted = step * REVIEW_S, {index for index, slot in enumerate(slots) if slot.granted}
        lag_s = max(lag_s + REVIEW_S * (1 - capacity(now_s) / len(granted)), 0)
        for index in granted:
            slots[index].lag_s = lag_s + network_lag_s(index, now_s)
        scheduler.review(now_s)
        history.append((granted, lag_s))
    return history


def test_at_twice_capacity_the_cores_stay_busy_nobody_falls_far_behind_and_all_get_turns():
    history = run(36, lambda _: 18, 10 * TURN_S)
    assert sum(len(granted) for granted, _ in history[20:]) / len(history[20:]) > 0.95 * 18
    assert max(lag_s for _, lag_s in history) < 1.5
    turns = Counter(index for granted, _ in history for index in granted)
    assert len(turns) == 36 and min(turns.values()) > 0.25 * len(history)


def test_every_slot_comes_back_after_a_busy_spell():
    history = run(20, lambda now_s: 8 if 10 < now_s < 20 else 24, 80)
    assert min(len(granted) for granted, _ in history) < 10 and len(history[-1][0]) == 20


def test_one_camera_on_a_bad_network_costs_nobody_a_slot():
    history = run(2, lambda _: 4, 30, lambda index, now_s: index * now_s)
    assert all(len(granted) == 2 for granted, _ in history)


def test_a_slot_that_is_given_up_goes_to_the_newest_claim_but_nobody_waits_for_ever():
    scheduler = Scheduler()
    slots = first, second, third = [Slot(scheduler) for _ in range(3)]
    for slot in slots:
        slot.claim()
    for now_s in range(1, 6):
        first.lag_s = second.lag_s = third.lag_s = now_s
        scheduler.review(now_s)
    assert [slot.granted for slot in slots] == [True, False, False]
    (newcomer := Slot(scheduler)).claim()
    first.release()
    assert newcomer.granted and not any(slot.granted for slot in slots)
    newcomer.lag_s = 0.3
    scheduler.review(5 + TURN_S)
    first.claim()
    newcomer.release()
    assert [slot.granted for slot in slots] == [False, False, True]
