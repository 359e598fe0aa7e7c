import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.contract.settings.file import load_config, load_site
from tests.harness.site import ROOT

SMALLEST = '[[sources]]\nname = "door"\nurl = "rtsp://me:hunter2@camera.example/stream"\n'


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "site.toml").write_bytes(text.encode(encoding))
    return load_site(tmp_path / "site.toml")


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.toml")), ids=lambda path: path.name)
def test_the_examples_load(path):
    assert load_site(path).sources


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    assert load(tmp_path, SMALLEST.replace("\n", "\r\n"), encoding) == load(tmp_path, SMALLEST)


def test_paths_are_relative_to_the_file(tmp_path):
    config = load(tmp_path, '[[sources]]\nname = "a"\nurl = "a.mp4"\npassword = {file = "p"}')
    assert config.state_dir == tmp_path / "state"
    assert (config.sources[0].url, config.sources[0].password.file) == (
        str(tmp_path / "a.mp4"),
        tmp_path / "p",
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "names no source"),
        (SMALLEST + "mirored = true", r"sources\[1\].mirored; did you mean mirrored"),
        (SMALLEST + 'pasword = "hunter2"', "did you mean password"),
        (SMALLEST + "password = [1, 'hunter2']", "password"),
        (SMALLEST + "[alerts]\nthreshold = 0,9", "line 5.*point in decimals"),
        (SMALLEST + "[alerts]\nthreshold = 90", "alerts.threshold: should be less than 1"),
        (SMALLEST + '[alerts]\nendpoint = "tcp://0.0.0.0:5570"', "keygen"),
        (SMALLEST + '[alerts]\nendpoint = "5570"', "ZeroMQ address"),
        (SMALLEST + '[bus]\nfit = "tcp://server.example:5572"', "key_file"),
        (SMALLEST + '[console]\naddress = "0.0.0.0:5580"', "token"),
        (SMALLEST * 2, "'door' is used 2 times"),
        (SMALLEST.replace("rtsp", "ftp"), "use rtsp"),
        *(
            (SMALLEST.replace("door", name), "letters")
            for name in ("../x", "a/#", "a.b", "x'; --", "", "a\\n")
        ),
    ],
)
def test_a_mistake_gets_one_line_with_the_file_and_no_password(tmp_path, text, words):
    with pytest.raises(InputError, match=f"site.toml.*{words}") as refusal:
        load(tmp_path, text)
    assert "\n" not in str(refusal.value) and "hunter2" not in str(refusal.value)


def test_inputs_get_safe_distinct_names_and_the_only_sources_settings(tmp_path):
    inputs = Inputs(load(tmp_path, SMALLEST + "mirrored = true"))
    sources = [inputs.sources(path)[0] for path in ("a/my clip.v2.mp4", "b/my clip.v2.mp4", "走る.mp4")]
    assert [source.name for source in sources] == ["my_clip_v2", "my_clip_v2-2", "input"]
    assert all(source.mirrored for source in sources)
    assert not Inputs(load_config(None)).sources("a.mp4")[0].mirrored
