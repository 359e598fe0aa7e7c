"""Runs the blocks that are marked as tested. Only those that stay on this machine may be marked."""

import shlex
import shutil
import subprocess
import sys

import pytest

from gaitwatch.cli import main
from gaitwatch.nodes.contract.settings.file import load_config
from gaitwatch.stream.mcap_files import read_channel
from gaitwatch.stream.topics import DEFAULT_ENDPOINT
from gaitwatch.verify.walks import unix_time
from tests.docs.manual import DOCS, blocks, name
from tests.harness.site import CLIPS, Site, add_settings, gaitwatch, wait_for

MUST_SHOW = {
    "try.md": ["ALERT  left_limp: left limp", "walk   normal: normal", "marked.mp4"],
    "files.md": [
        '"gait": "right_limp"',
        "left_limp {",
        "alert right_limp",
        "trial: right limp",
        "pages/trial_walk1.html",
        "tracks.txt",
    ],
    "two-lanes.md": [
        "one incident: True",
        "north cam-0418",
        "sources.south-1",
        "north-2: cleaning",
        "north-2  1 of 1",
        "acceptance/camera-south-1.html",
        "0 of 3 walks changed\n",
        "3 labelled walks of 2 subjects",
        "of 3 with a label",
    ],
    "training.md": ["ward.json", "001_left_limp: left limp"],
}
TESTED = [block for block in blocks("sh", "python", "toml", "text") if block.tested]


@pytest.mark.parametrize("page", sorted({block.page for block in TESTED}), ids=name)
def test_a_pages_examples_run_in_order(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(CLIPS, tmp_path / "replay_data")
    monkeypatch.chdir(tmp_path)
    with Site(tmp_path) as site:  # on free ports, where no real subscriber listens
        site.config.rename(ports := tmp_path / "ports.toml")
        for block in (block for block in TESTED if block.page == page):
            if block.file and block.language == "toml":
                add_settings(tmp_path / block.file, block.text)
            elif block.file:
                (tmp_path / block.file).write_text(block.text)
            elif block.language == "python":
                exec(block.text.replace(DEFAULT_ENDPOINT, site.endpoint), {})
            else:
                for line in block.text.splitlines():
                    run_line(line, site, ports)
    written = [file.relative_to(tmp_path).as_posix() for file in tmp_path.rglob("*") if file.stat().st_size]
    shown = "\n".join([capsys.readouterr().out, *written])
    assert [text for text in MUST_SHOW[page.name] if text not in shown] == []


def run_line(line, site, ports):
    program, *words = shlex.split(line, comments=True)
    assert program == "gaitwatch"
    if words[0] == "init" and not site.config.exists():
        words += ["--alerts", site.endpoint, "--console", site.address]
    if words[0] in ("demo", "replay"):
        done = gaitwatch(*words, "--config", ports)
        assert done.returncode == 0, done.stderr
        print(done.stdout)
    elif words[0] == "run":
        site.start(*words)
    else:
        assert main(words) == 0, line
    if words[0] in ("run", "reload"):  # a reader takes longer than the clips do
        names = {source.name for source in load_config(site.config).sources}
        wait_for(lambda: site.health() and {walk["source"] for walk in site.events("walk")} == names)
        wait_for(lambda: all(is_recorded(walk, site) for walk in site.events("walk")))


def is_recorded(walk, site):
    files = (site.folder / "state" / "recordings" / walk["source"]).glob("*.mcap")
    times_s = (wall_s for file in files for wall_s, *_ in read_channel(file, walk["source"]))
    return max(times_s, default=0) >= unix_time(walk["time"])


def test_the_python_client_catches_up_on_an_alert(tmp_path):
    [block] = [b for b in blocks("python", pages=[DOCS / "alerts.md"]) if "gaitwatch.subscribe" in b.text]
    assert DEFAULT_ENDPOINT in block.text
    printed = tmp_path / "printed"
    with Site(tmp_path, [{"name": "gate", "url": CLIPS / "left_limp.mp4"}]).start() as site:
        wait_for(lambda: site.events("alert"))
        program = [sys.executable, "-u", "-c", block.text.replace(DEFAULT_ENDPOINT, site.endpoint)]
        with printed.open("w") as out, subprocess.Popen(program, stdout=out) as client:
            try:
                wait_for(lambda: "\n" in printed.read_text() or client.poll() is not None)
            finally:
                client.terminate()
        assert printed.read_text() == f"{site.events('alert')[0]['seq']} left_limp\n"
