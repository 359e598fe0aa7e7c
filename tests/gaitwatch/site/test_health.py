import pytest
from prometheus_client.parser import text_string_to_metric_families

from gaitwatch.site.console.metrics import exposition
from gaitwatch.site.health import Board
from gaitwatch.stream.node import Report
from gaitwatch.stream.topics import NODES


def report_all(board, now_s, frames, dropped=0, life="first", silent=()):
    for node in set(NODES) - set(silent):
        door = (
            {"state": "up", "detail": "", "frames": frames, "dropped": dropped} if node == "acquire" else {}
        )
        board.take(
            Report(node, life if node == "acquire" else "first", {"malformed": 1}, {"door": door}), now_s
        )
    return board.summary(now_s)


def test_rates_are_reported_apart_and_shedding_is_a_problem():
    board = Board(["door"])
    assert not Board(["door"]).summary(0)["ok"]
    assert report_all(board, 1, frames=0)["ok"]
    summary = report_all(board, 3, frames=60, dropped=20)
    assert (summary["sources"]["door"]["fps"], summary["sources"]["door"]["dropped_fps"]) == (30, 10)
    assert summary["problems"] == ["door is shedding frames: past capacity"]


def test_counts_go_on_rising_across_a_restart():
    board = Board(["door"])
    report_all(board, 1, frames=100)
    text = exposition(report_all(board, 2, frames=5, life="second")).decode()
    values = {
        (s.name, *s.labels.values()): s.value for f in text_string_to_metric_families(text) for s in f.samples
    }
    assert values["gaitwatch_source_frames_total", "door"] == 105
    assert values["gaitwatch_node_restarts_total", "acquire"] == 1
    assert values["gaitwatch_node_malformed_total", "acquire"] == 2
    assert values["gaitwatch_source_up", "door"] == 1


def test_the_sources_of_a_silent_node_are_down():
    board = Board(["door"])
    report_all(board, 1, frames=0)
    summary = report_all(board, 7, frames=0, silent=["acquire"])
    assert summary["nodes"]["acquire"]["state"] == summary["sources"]["door"]["state"] == "down"


@pytest.mark.parametrize(("node", "stalled"), [("infer", "infer"), ("fit", "fit"), ("pose", None)])
def test_a_silent_node_is_an_outage_and_stalls_the_sources_that_cannot_do_without_it(node, stalled):
    board = Board(["door"])
    report_all(board, 1, frames=0)
    summary = report_all(board, 7, frames=60, dropped=50, silent=[node])
    assert summary["sources"]["door"]["stalled"] == stalled
    assert summary["outages"] == [f"the {node} node is not reporting"]
