import threading

from gaitwatch.nodes.acquire.fair_semaphore import FairSemaphore
from tests.harness.site import wait_for


def test_turns_are_given_in_the_order_of_asking_even_to_who_just_had_one():
    turns, served = FairSemaphore(1), []

    def ask(name):
        with turns:
            served.append(name)

    with turns:
        for number in range(5):
            threading.Thread(target=ask, args=[number], daemon=True).start()
            wait_for(lambda number=number: len(turns._waiting) > number)
        assert served == []
    ask("again")
    assert served == [0, 1, 2, 3, 4, "again"]
