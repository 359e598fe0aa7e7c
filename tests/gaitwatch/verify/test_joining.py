from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.verdicts import iso_time
from gaitwatch.verify.comparison import paired
from gaitwatch.verify.joining import join
from gaitwatch.verify.notes import Note
from gaitwatch.verify.times import Calendar
from gaitwatch.verify.walks import Run, Walk

BERLIN = Calendar(ZoneInfo("Europe/Berlin"), date(2026, 3, 9))


def walk(start_s, end_s, track, epoch_s=0, **fields):
    times = {"start_s": start_s, "end_s": end_s, "ended_at": iso_time(epoch_s + end_s), "clock": "site"}
    rest = {"source": "gate", "track": track, "alert": False, "reason": None, "direction": "toward"}
    return Walk(times | rest | fields)


def joined(spans, walks):
    notes = [Note(number, "", span, ("gate",), "left_limp", None) for number, span in enumerate(spans)]
    return [([w.record["track"] for w in p.walks], p.doubtful) for p in join(notes, Run(walks), 5)]


def test_one_who_was_never_seen_takes_nobody_elses_walk():
    found = joined([(2, 2), (8, 8), (14, 14)], [walk(6, 10, 2), walk(12, 16, 3), walk(18, 22, 9)])
    assert found == [([], False), ([2], False), ([3], False)]


def test_rows_of_one_minute_take_their_walks_in_order():
    walks = [walk(40, 45, 3), walk(1, 6, 1), walk(20, 25, 2), walk(62, 67, 4)]
    assert joined([(0, 60)] * 3 + [(60, 120)], walks) == [([n], False) for n in (1, 2, 3, 4)]


def test_a_broken_walk_is_one_walker_and_a_bystander_is_doubt_whoever_alerts():
    assert joined([(3, 3)], [walk(0, 2, 1), walk(2.5, 6, 1)]) == [([1, 1], False)]
    assert joined([(3, 3)], [walk(1, 5, 1), walk(2, 8, 2, alert=True)]) == [([1], True)]


def test_walks_are_paired_by_session_and_by_place():
    left, right = [0.1, 0, 0.3, 1], [0.6, 0, 0.8, 1]
    before = [walk(1, 5, 1, box=left), walk(1, 5, 2, box=right), walk(1, 5, 1, epoch_s=500)]
    after = [walk(1, 5, 7, box=right), walk(1.2, 5, 8, box=left), walk(1, 5, 1, epoch_s=900)]
    expected = {(before[0], after[1]), (before[1], after[0]), (before[2], None), (None, after[2])}
    assert set(paired(before, after)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-09 14:05:30",
        "2026-03-09T13:05:30Z",
        "2026/03/09 08:05:30-05:00",
        "09.03.2026 14:05:30",
        "9 March 2026 2:05:30 PM",
        "14:05:30",
        "1773061530",
    ],
)
def test_a_time_may_be_written_in_many_ways(text):
    assert BERLIN.span(text) == (datetime(2026, 3, 9, 13, 5, 30, tzinfo=UTC).timestamp(),) * 2


@pytest.mark.parametrize(
    "text",
    [
        "03/09/2026 14:05",
        "2026-10-25 02:30",
        "2026-03-29 02:30",
        "14.05",
        "25:00",
        "14:05 XYZ",
        "9 March 14:05",
        "",
    ],
)
def test_a_time_that_is_in_doubt_is_refused(text):
    with pytest.raises(InputError):
        BERLIN.span(text)
