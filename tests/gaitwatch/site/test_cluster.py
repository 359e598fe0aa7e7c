from gaitwatch.nodes.contract.settings.file import load_site
from gaitwatch.site.cluster import _groups


def test_a_group_is_given_no_relative_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site.toml").write_text(
        'recording = {dir = "tapes"}\n'
        'sources = [{name = "a", url = "rtsps://camera.example/", password = {file = "p"}, ca_file = "ca"},'
        ' {name = "b", url = "clip.mp4"}]'
    )
    [group] = _groups(load_site("site.toml"), machines=1)
    camera, clip = group.sources
    paths = [group.state_dir, group.recording.dir, camera.password.file, camera.ca_file, clip.url]
    assert list(map(str, paths)) == [
        str(tmp_path / name) for name in ("state", "tapes", "p", "ca", "clip.mp4")
    ]
