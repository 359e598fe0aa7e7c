"""The pose node among the real processes, and the real network on real video."""

import json
import subprocess

import jsonschema
import pytest

import gaitwatch as api
from gaitwatch.gait.files.tables import write_keypoints
from tests.harness.keypoints import seen
from tests.harness.site import CLIPS, GAITWATCH, Site, gaitwatch, json_lines, wait_for
from tests.system.test_replay import SCHEMA, findings
from validation.modalities import main_walk

pytestmark = pytest.mark.usefixtures("pose_weights")


def test_replay_analyze_and_both_kinds_of_recording_agree(tmp_path):
    clip, table = CLIPS / "left_limp.mp4", tmp_path / "table.csv"
    write_keypoints(table, seen("right"))
    site = Site(tmp_path, [{"name": "left_limp", "url": clip}])
    analyzed = json_lines(gaitwatch("analyze", "--json", clip, table))
    assert [(r["gait"], r["alert"]) for r in analyzed] == [("left_limp", True), ("right_limp", True)]
    jsonschema.validate(analyzed[0], SCHEMA)
    assert findings(
        json_lines(gaitwatch("replay", "--fast", "--json", "--config", site.config, clip, table))
    ) == findings(analyzed)
    for name, flags in {"frames": [], "outlines": ["--outlines"]}.items():
        assert gaitwatch("record", site.config, "--out", tmp_path / f"{name}.mcap", *flags).returncode == 0
        again = [record | {"input": str(clip)} for record in api.analyze(tmp_path / f"{name}.mcap")]
        assert findings(again) == findings(analyzed[:1])


def test_a_site_alerts_from_the_outline_while_pose_is_stuck_and_says_so(tmp_path):
    source = {"name": "door", "url": CLIPS / "left_limp.mp4", "loop": True}
    with Site(tmp_path, [source], supervisor={"hung_after_s": 600}).start() as site:
        health = site.wait_until(lambda health: health["sources"]["door"]["posed"])
        assert health["pose"] and health["nodes"]["pose"]["counts"]["network_runs"] >= 0
        stuck = site.nodes()["pose"]
        stuck.suspend()
        try:
            site.wait_until(lambda health: health["sources"]["door"]["shedding_pose"] and not health["ok"])
            before = len(site.events("alert"))
            wait_for(lambda: len(site.events("alert")) > before)
        finally:
            stuck.kill()
        posed = site.wait_until(lambda health: health["nodes"]["pose"]["restarts"])["sources"]["door"][
            "posed"
        ]
        door = site.wait_until(
            lambda health: (
                health["sources"]["door"]["posed"] > posed and health["sources"]["door"]["coverage"]["judged"]
            )
        )
        assert door["sources"]["door"]["coverage"]["passed"] >= 1
        assert 'gaitwatch_source_judged_total{source="door"}' in site.get("/metrics").text


def test_a_real_limp_from_the_side_reaches_a_subscriber_before_the_walk_ends(real_data, tmp_path):
    site = Site(tmp_path)
    with subprocess.Popen(
        [*GAITWATCH, "subscribe", "--json", site.endpoint], stdout=subprocess.PIPE, text=True
    ) as listener:
        try:
            [walk] = json_lines(
                gaitwatch("replay", "--json", "--config", site.config, real_data / "video/abnormal/limp.mp4")
            )
        finally:
            listener.terminate()
        [alert] = [record for record in map(json.loads, listener.stdout) if record.get("finished") is False]
    assert (alert["id"], alert["direction"]) == (walk["id"], "across") and alert["end_s"] < walk["end_s"]


@pytest.mark.parametrize(
    ("clip", "alerted"),
    [
        ("video/abnormal/circumduction.mp4", True),
        ("video/abnormal/normal.mp4", False),
        ("faults/starts_mid_walk.mp4", True),
    ],
)
def test_clips_that_begin_with_someone_in_view(real_data, clip, alerted):
    records = api.analyze(real_data / clip)
    assert main_walk(records) and sum(record["alert"] for record in records) == alerted


def test_both_of_a_pair_are_judged_and_only_the_limper_alerts(real_data):
    records = sorted(api.analyze(real_data / "video/pairs/pair_07_09.mp4"), key=lambda r: r["box"][0])
    assert [(r["gait"], r["alert"]) for r in records] == [("normal", False), ("left_limp", True)]
