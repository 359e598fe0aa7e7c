import io

import pytest

from gaitwatch.cli import main
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.contract.settings.file import load_site
from gaitwatch.setup.camera_view import Sight, judge_load, judge_view
from gaitwatch.setup.checks import run_checks
from gaitwatch.setup.first_config import draft_site
from gaitwatch.stream.sockets import free_port
from tests.harness.site import CLIPS


def test_init_never_overwrites_and_writes_nothing_for_a_camera_that_fails(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.StringIO())
    dead = f"127.0.0.1:{free_port()}"
    for url in (f"rtsp://viewer1:hush@{dead}/clip", f"rtsp://{dead}/clip?password=hush", "ftp://x", "no.mp4"):
        assert main(["init", url]) == 2 and "hush" not in capsys.readouterr().err
    assert main(["init", str(CLIPS / "normal.mp4"), "--name", "../x"]) == 2 and not list(tmp_path.iterdir())
    assert main(["init", str(CLIPS / "normal.mp4"), "--trial"]) == 0
    assert "gaitwatch run site.toml" in capsys.readouterr().out
    assert main(["init", str(CLIPS / "left_limp.mp4")]) == 2
    site = load_site(tmp_path / "site.toml")
    assert site.alerts.trial and site.sources[0].url.endswith("normal.mp4")


@pytest.mark.parametrize(
    ("typed", "password"), [('p@ss:"w#rd\\', 'p@ss:"w#rd\\'), ("a%2Fb%20%C3%A9", "a/b é")]
)
def test_the_password_goes_to_a_private_file_as_the_camera_wants_it(tmp_path, typed, password):
    path, url = tmp_path / "new/site.toml", f"rtsp://viewer1:{typed}@127.0.0.1:8554/clip?channel=1"
    draft_site(path, url, "door", (None, None), "tcp://127.0.0.1:5570", "127.0.0.1:5580", False).write()
    [source] = load_site(path).sources
    assert (source.url, source.username) == ("rtsp://127.0.0.1:8554/clip?channel=1", "viewer1")
    assert source.password.reveal() == password and not source.password.file.stat().st_mode & 0o077


def test_check_says_what_it_saw_of_a_walker_and_of_an_empty_view(tmp_path):
    config = Config(state_dir=tmp_path, sources=[{"name": "door", "url": str(CLIPS / "normal.mp4")}])
    walker, empty = ({each.subject: each for each in run_checks(config, seconds)} for seconds in (10, 0.2))
    assert not walker["view door"].doubtful and "cores" in walker["cpu"].text
    assert all(
        words in walker["view door"].text for words in ("px tall", "feet in view", "degrees", "1 of 1")
    )
    assert empty["view door"].doubtful and "Nobody walked" in empty["view door"].text


def test_a_poor_view_is_told_what_to_change():
    sight = Sight(True, frames=50, span_s=10, cpu_s=1, heights_px=[40] * 20, feet=[False] * 20)
    works, text = judge_view(sight)
    assert not works and all(words in text for words in ("15 frames", "Zoom in", "Tilt"))
    assert not judge_load([sight], busy_cores=10_000)[0] and judge_load([sight], busy_cores=0)[0]
