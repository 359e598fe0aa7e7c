"""Runs the blocks that are marked as tested. Only those that stay on this machine may be marked."""

import shlex
import shutil
import subprocess
import sys

import pytest

from gaitwatch.cli import main
from gaitwatch.stream.topics import DEFAULT_ENDPOINT
from tests.docs.manual import DOCS, blocks, name
from tests.harness.site import CLIPS, Site, gaitwatch, wait_for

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
    "training.md": ["ward.json", "001_left_limp: left limp"],
}
TESTED = [block for block in blocks("sh", "python") if block.tested]


@pytest.mark.parametrize("page", sorted({block.page for block in TESTED}), ids=name)
def test_a_pages_examples_run_in_order(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(CLIPS, tmp_path / "replay_data")
    monkeypatch.chdir(tmp_path)
    for block in (block for block in TESTED if block.page == page):
        if block.language == "python":
            exec(block.text, {})
            continue
        for line in block.text.splitlines():
            program, *words = shlex.split(line, comments=True)
            assert program == "gaitwatch"
            if words[0] in ("demo", "replay"):  # on free ports, where no real subscriber listens
                done = gaitwatch(*words, "--config", Site(tmp_path).config)
                assert done.returncode == 0, done.stderr
                print(done.stdout)
            else:
                assert main(words) == 0, line
    written = [file.relative_to(tmp_path).as_posix() for file in tmp_path.rglob("*") if file.stat().st_size]
    shown = "\n".join([capsys.readouterr().out, *written])
    assert [text for text in MUST_SHOW[page.name] if text not in shown] == []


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
