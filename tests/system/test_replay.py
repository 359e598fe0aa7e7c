"""demo, replay and analyze, as a user calls them."""

import csv
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import cv2
import jsonschema
import numpy as np
import pytest

import gaitwatch as api
from tests.harness.site import CLIPS, ROOT, Site, gaitwatch, is_gone, json_lines, wait_for
from validation.refilming import read_video

with (CLIPS / "labels.csv").open() as table:
    EXPECTED = {row["path"]: row["label"] for row in csv.DictReader(table)}
SCHEMA = json.loads((ROOT / "gaitwatch" / "walk.schema.json").read_text())
LIMP = CLIPS / "left_limp.mp4"


def findings(records):
    """All but what differs from run to run."""
    own = ("id", "incident", "seq", "time", "started_at", "ended_at")
    kept = [{key: value for key, value in record.items() if key not in own} for record in records]
    return sorted(kept, key=lambda record: (record["source"], record["start_s"]))


def test_the_demo_gives_what_its_clips_must_yield_and_the_documented_subscriber_gets_its_alert(tmp_path):
    site = Site(tmp_path)
    program = re.search(r"```python\n(import msgpack.*?)```", (ROOT / "docs/alerts.md").read_text(), re.S)[1]
    assert len(program.splitlines()) <= 10 and "gaitwatch" not in program
    program = program.replace("tcp://127.0.0.1:5570", site.endpoint)
    with subprocess.Popen(
        [sys.executable, "-u", "-c", program], stdout=subprocess.PIPE, text=True
    ) as listener:
        try:
            records = json_lines(gaitwatch("demo", "--json", "--config", site.config, cwd=tmp_path))
        finally:
            listener.terminate()
        assert "left_limp" in listener.stdout.read()
    assert sorted((Path(r["input"]).name, r["gait"]) for r in records) == sorted(EXPECTED.items())
    for record in records:
        jsonschema.validate(record, SCHEMA)
        assert record["alert"] == (record["gait"] != "normal")
    assert [path.name for path in tmp_path.iterdir()] == ["site.toml"]


def test_replay_analyze_and_the_api_agree(tmp_path):
    inputs = [*(CLIPS / name for name in EXPECTED), ROOT / "tests/formats/1/skeletons.mcap"]
    for name in ("nodes", "gait", "stream"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('a module of the user was imported')")
    (tmp_path / "two.toml").write_text("[supervisor]\nworkers = 2")
    command = [Path(sys.executable).with_name("gaitwatch"), "replay", "--fast", "--json"]
    replayed = subprocess.run(
        [*command, "--config", "two.toml", *inputs], cwd=tmp_path, capture_output=True, text=True
    )
    analyzed = findings(json_lines(gaitwatch("analyze", "--json", *inputs)))
    assert len(analyzed) == len(inputs)
    assert (
        findings(json_lines(replayed))
        == analyzed
        == findings(r for path in inputs for r in api.analyze(path))
    )


def test_the_alert_goes_out_while_the_person_is_still_walking():
    alert, walk = gaitwatch("analyze", LIMP).stdout.splitlines()
    assert (
        float(re.search(r"^ALERT.* at ([\d.]+) s", alert)[1])
        < float(re.search(r"-([\d.]+) s", walk)[1]) - 0.5
    )


@pytest.mark.parametrize("command", ["replay", "analyze"])
def test_bad_input_gets_one_line_each_and_exit_2(tmp_path, command):
    contents = {
        "empty.mp4": b"",
        "text.mp4": b"hello\n" * 99,
        "noise.avi": np.random.default_rng(0).bytes(9999),
    }
    contents |= {"notes.txt": b"Dear all,\nhello\n", "photo.png": cv2.imencode(".png", np.zeros((64, 64)))[1]}
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "folder").mkdir()
    names = [*contents, "folder", "missing.mp4"]
    result = gaitwatch(command, "--json", *names, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert [line.split(": ")[1] for line in result.stderr.splitlines()] == names


@pytest.mark.parametrize(
    "arguments", [["analyze"], ["dance"], ["analyze", LIMP, "--fps", "0"], ["run", "none.toml"]]
)
def test_a_bad_call_gets_one_line_and_exit_2(arguments):
    result = gaitwatch(*arguments)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)


def test_a_truncated_video_is_judged_with_a_warning(tmp_path):
    data = LIMP.read_bytes()
    (tmp_path / "cut.mp4").write_bytes(data[: len(data) * 9 // 10])
    result = gaitwatch("replay", "--fast", "--json", tmp_path / "cut.mp4")
    assert len(json_lines(result)) == 1 and result.stderr.count("is truncated") == 1


def test_masks_and_plots_are_written_for_an_image_folder(tmp_path):
    (tmp_path / "frames").mkdir()
    pictures = list(read_video(LIMP))
    for index, picture in enumerate(pictures):
        image = cv2.resize(cv2.cvtColor(picture.yuv, cv2.COLOR_YUV2BGR_I420), (801, 601))
        cv2.imwrite(str(tmp_path / "frames" / f"{index}.bmp"), image)
    fps = str(1 / pictures[1].time_s)
    [walk] = json_lines(
        gaitwatch("analyze", "frames", "--json", "--fps", fps, "--masks", "m", "--plot", "p", cwd=tmp_path)
    )
    masks = [cv2.imread(str(path), cv2.IMREAD_UNCHANGED) for path in sorted((tmp_path / "m").iterdir())]
    assert walk["gait"] == "left_limp" and len(list((tmp_path / "p").glob("*.png"))) == 1
    assert len(masks) == len(pictures) and {mask.shape for mask in masks} == {(601, 801)}
    assert 0.005 < (masks[len(masks) * 2 // 3] == 255).mean() < 0.3


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_nothing_is_left_behind(tmp_path, tmp_path_factory, how):
    scratch = tmp_path_factory.mktemp("t")
    with Site(tmp_path, [{"name": "a", "url": LIMP, "loop": True}]) as site:
        site.start(env=os.environ | {"TMPDIR": str(scratch)}).wait_until(lambda health: health["ok"])
        nodes = site.nodes()
        assert len(nodes) == 5 and list(scratch.glob("*/silhouette"))
        assert site.stop(how) == (0 if how == signal.SIGINT else -how)
        wait_for(lambda: all(map(is_gone, nodes.values())))
        assert not list(scratch.iterdir()) and "Traceback" not in site.log


def test_the_demo_runs_from_a_wheel_where_nothing_can_be_written(tmp_path):
    """Numba is told of no place for its cache, which is what a read-only install comes to."""
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "installed")
    assert {path.name.split("-")[0] for path in (tmp_path / "installed").iterdir()} == {"gaitwatch"}
    assert (tmp_path / "installed" / "gaitwatch" / "py.typed").exists()
    environment = {
        "PYTHONPATH": str(tmp_path / "installed"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    site = Site(tmp_path)
    result = gaitwatch(
        "demo", "--fast", "--json", "--config", site.config, cwd=tmp_path, env=os.environ | environment
    )
    assert {r["gait"] for r in json_lines(result) if str(tmp_path) in r["input"]} == set(EXPECTED.values())
    assert not list(tmp_path.rglob("*.nbi"))


def test_real_approaches_are_found_and_raise_no_alert(real_data):
    folder = real_data / "video" / "approach"
    with (folder / "labels.csv").open() as table:
        cadences = {str(folder / row["path"]): float(row["cadence_spm"]) for row in csv.DictReader(table)}
    records = json_lines(gaitwatch("replay", "--fast", "--json", *cadences))
    toward = sorted(
        (r for r in records if r["direction"] == "toward"), key=lambda r: r["measures"].get("steps", 0)
    )
    found = {r["input"]: r["measures"]["cadence_spm"] for r in toward if "cadence_spm" in r["measures"]}
    assert len(found) >= 0.9 * len(cadences)
    assert np.mean([abs(cadence - cadences[path]) for path, cadence in found.items()]) <= 5
    assert len({record["input"] for record in records if record["alert"]}) <= 1


def test_a_lanes_files_are_one_incident_at_any_speed_but_files_that_borrow_its_settings_are_not(tmp_path):
    front, side = (shutil.copy(LIMP, tmp_path / f"{name}.mp4") for name in ("front", "side"))
    sources = [{"name": Path(file).stem, "url": file, "lane": "gate"} for file in (front, side)]
    strangers = [shutil.copy(LIMP, tmp_path / f"stranger{number}.mp4") for number in (1, 2)]
    replay = ["replay", "--fast", "--json", "--config", Site(tmp_path, sources).config]
    records = json_lines(gaitwatch(*replay, "--source", "front", front, side, *strangers))
    first, second, *others = sorted(records, key=lambda record: record["source"])
    assert first["incident"] == second["incident"] == first["id"] and second["combined_with"] == ["front"]
    assert [(walk["incident"], walk["combined_with"]) for walk in others] == [
        (each["id"], []) for each in others
    ]
    assert len(others) == 2
