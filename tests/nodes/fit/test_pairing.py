from dataclasses import replace
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from gaitwatch.nodes.contract.messages import Declined, End, Outlines, Poses
from gaitwatch.nodes.fit.pairing import ABSENT_WAIT_S, FILE_WAIT_S, Pairing, Unposed
from tests.harness.keypoints import ORIGIN

LIVE = replace(ORIGIN, live=True)


def outlines(frame, origin=ORIGIN):
    return Outlines(origin, frame / 10, SimpleNamespace(time_s=frame / 10), posed=frame if frame % 2 else 0)


def answer(frame, origin=ORIGIN):
    return Poses(origin, frame / 10, None, answers=frame)


@given(st.permutations([0] * 9 + [1] * 4))
def test_the_order_does_not_depend_on_which_node_is_quicker(turns):
    end = End(ORIGIN, 0, last=True)
    roads, pairing = [iter([*map(outlines, range(1, 9)), end]), map(answer, range(1, 9, 2))], Pairing()
    released = [due for turn in turns for due in pairing.add(next(roads[turn]))]
    assert released == [*(m for n in range(1, 9) for m in [answer(n)] * (n % 2) + [outlines(n)]), end]


def test_a_frame_that_pose_shed_goes_on_without_it_and_is_counted():
    pairing = Pairing()
    released = [due for message in (outlines(1), outlines(3), answer(3)) for due in pairing.add(message)]
    assert released == [Unposed(ORIGIN, 0.1, 0.1), outlines(1), answer(3), outlines(3)]
    assert (pairing.posed, pairing.unposed) == (1, 1)


def test_live_outlines_wait_briefly_for_a_dead_pose_node_and_files_much_longer():
    live, file = Pairing(), Pairing()
    released = [due for frame in range(1, 42) for due in live.add(outlines(frame, LIVE), frame / 8)]
    assert sum(isinstance(due, Outlines) for due in released) == 40 - 8 * ABSENT_WAIT_S
    assert [due for frame in range(1, 31) for due in file.add(outlines(frame))] == []
    assert list(file.expire(1.0)) == list(file.expire(FILE_WAIT_S)) == []
    assert sum(isinstance(due, Outlines) for due in file.expire(FILE_WAIT_S + 2)) == 30


def test_outlines_go_on_at_once_when_pose_declines():
    pairing = Pairing()
    released = [
        due for message in (outlines(1, LIVE), Declined(LIVE, 0.1, 1)) for due in pairing.add(message)
    ]
    assert released == [Unposed(LIVE, 0.1, 0.1), outlines(1, LIVE)]
    assert (pairing.posed, pairing.unposed) == (0, 1)
