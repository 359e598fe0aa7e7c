from collections import Counter

from gaitwatch.nodes.acquire.rota import REVIEW_S, TURN_S, Rota, Seat


def run(sources, capacity, seconds, network_lag_s=lambda index, now_s: 0.0):
    """A machine that can decode `capacity(now_s)` sources. Gives each review's seated and lag."""
    rota, lag_s, history = Rota(), 0.0, []
    seats = [Seat(rota) for _ in range(sources)]
    for seat in seats:
        seat.claim()
    for step in range(1, int(seconds / REVIEW_S)):
        now_s, seated = step * REVIEW_S, {index for index, seat in enumerate(seats) if seat.granted}
        lag_s = max(lag_s + REVIEW_S * (1 - capacity(now_s) / len(seated)), 0)
        for index in seated:
            seats[index].lag_s = lag_s + network_lag_s(index, now_s)
        rota.review(now_s)
        history.append((seated, lag_s))
    return history


def test_at_twice_capacity_the_cores_stay_busy_nobody_falls_far_behind_and_all_get_turns():
    history = run(36, lambda _: 18, 10 * TURN_S)
    assert sum(len(seated) for seated, _ in history[20:]) / len(history[20:]) > 0.95 * 18
    assert max(lag_s for _, lag_s in history) < 1.5
    turns = Counter(index for seated, _ in history for index in seated)
    assert len(turns) == 36 and min(turns.values()) > 0.25 * len(history)


def test_every_seat_comes_back_after_a_busy_spell():
    history = run(20, lambda now_s: 8 if 10 < now_s < 20 else 24, 80)
    assert min(len(seated) for seated, _ in history) < 10 and len(history[-1][0]) == 20


def test_one_camera_on_a_bad_network_unseats_nobody():
    history = run(2, lambda _: 4, 30, lambda index, now_s: index * now_s)
    assert all(len(seated) == 2 for seated, _ in history)


def test_a_seat_that_is_given_up_goes_to_the_newest_claim_but_nobody_waits_for_ever():
    rota = Rota()
    seats = first, second, third = [Seat(rota) for _ in range(3)]
    for seat in seats:
        seat.claim()
    for now_s in range(1, 6):
        first.lag_s = second.lag_s = third.lag_s = now_s
        rota.review(now_s)
    assert [seat.granted for seat in seats] == [True, False, False]
    (newcomer := Seat(rota)).claim()
    first.release()
    assert newcomer.granted and not any(seat.granted for seat in seats)
    newcomer.lag_s = 0.3
    rota.review(5 + TURN_S)
    first.claim()
    newcomer.release()
    assert [seat.granted for seat in seats] == [False, False, True]
