import io

import pytest

from gaitwatch.cli import main
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.contract.settings.file import load_site
from gaitwatch.setup.camera_view import Sight, judge_load, judge_view
from gaitwatch.setup.checks import run_checks
from gaitwatch.setup.drafts import draft_site, new_site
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
    draft_site(
        path, [{"name": "door", "url": url}], new_site("tcp://127.0.0.1:5570", "127.0.0.1:5580", False)
    ).write()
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


def test_init_adds_a_camera_and_keeps_the_rest_of_the_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    before = '# Hall\r\n[[sources]]\r\nname = "camera-2"  # north\r\nurl = "camera:0"\r\n\r\n[journal]\r\n'
    (path := tmp_path / "site.toml").write_bytes(before.encode())
    path.chmod(0o640)
    clip = str(CLIPS / "normal.mp4")
    assert main(["init", clip, "--add", "--lane", "1", "--trial"]) == 0
    assert "gaitwatch reload site.toml" in capsys.readouterr().out
    added = load_site(path).sources[1]
    assert (added.name, added.lane, added.trial, path.stat().st_mode & 0o777) == (
        "camera-3",
        "1",
        True,
        0o640,
    )
    after = path.read_bytes()
    assert set(before.encode().splitlines(True)) < set(after.splitlines(True))
    for refused in (["--name", "Camera-3"], ["--add", "--console", "127.0.0.1:1"], ["--add", "--out", "no"]):
        assert main(["init", clip, *refused]) == 2 and path.read_bytes() == after
    assert main(["init", clip, "--name", "door"]) == 0 and len(load_site(path).sources) == 3


def test_a_table_adds_all_of_its_cameras_or_none(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cameras.csv").write_text(
        "North hall;;;;;;;\n"
        "Name;URL;username;password;lane;Mirrored;threshold;tags.vmsId\n"
        f"front;{CLIPS / 'normal.mp4'};;;07;TRUE;0,97;0417\n"
        f"side;rtsp://127.0.0.1:{free_port()}/a;viewer1;0123;07;;;\n"
    )
    assert main(["init", "--table", "cameras.csv"]) == 2 and len(list(tmp_path.iterdir())) == 1
    assert "side" in capsys.readouterr().err
    assert main(["init", "--table", "cameras.csv", "--no-check"]) == 0
    front, side = load_site(tmp_path / "site.toml").sources
    assert (front.lane, front.mirrored, front.threshold, front.tags) == ("07", True, 0.97, {"vmsId": "0417"})
    assert side.password.reveal() == "0123" and side.password.file


@pytest.mark.parametrize(
    ("table", "why"),
    [
        ("a,rtsp://x:hush@127.0.0.1/", "must name the columns"),
        ("name,url,floor\na,camera:0,2", "name it tags.floor"),
        ("name,url\n", "no rows"),
        ("name,url,password\na,,hush", "camera 1 has no url"),
        ("name,url,password\na,camera:0,hush,hush", "under no column"),
        ("name,url,threshold\na,camera:0,2", "a: threshold: should be less than 1"),
        ("name,url\na,camera:0\nA,camera:1", "the name A is taken"),
    ],
)
def test_a_bad_table_is_explained_without_its_passwords(tmp_path, capsys, table, why):
    (tmp_path / "cameras.csv").write_text(table)
    code = main(["init", "--table", str(tmp_path / "cameras.csv"), "--out", str(tmp_path / "site.toml")])
    assert code == 2 and why in (said := capsys.readouterr().err) and "hush" not in said
