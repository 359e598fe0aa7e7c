import tomllib
from pathlib import Path

import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.contract.settings.editing import added_sources, edited_sources, save_config

PATH = Path("site.toml")
LAYOUTS = [
    '[[sources]]\nname = "a"\nurl = "camera:0"\ntrial = true  # no newline follows',
    '[[sources]]\nname="a" # north\nurl="camera:0"\ntrial=true\n[sources.tags]\nk=1\n\n# Rates\n[alerts]\n',
    '[[sources]]\nname="a"\nurl="camera:0"\ntrial=true\n[alerts]\n[[sources]]\nname="b"\nurl="camera:1"',
    'sources = [\n  { name = "a", url = "camera:0", trial = true },  # north\n]\n',
    'sources = [{name = "a", url = "camera:0", trial = true}]',
]


@pytest.mark.parametrize("text", LAYOUTS)
def test_in_any_layout_only_what_was_asked_for_changes(text):
    expected, new = tomllib.loads(text), {"name": "c", "url": "camera:2", "tags": {"vms id": "7"}}
    zones = [[[0, 0], [1, 0], [1, 0.5]]]
    expected["sources"][0] |= {"watch": zones}
    del expected["sources"][0]["trial"]
    edited = edited_sources(PATH, text, {"a": {"watch": zones, "trial": None, "ignore": None}})
    assert tomllib.loads(edited) == expected
    expected["sources"].append(new)
    assert tomllib.loads(added := added_sources(PATH, edited, [new])) == expected
    assert all(comment in added for comment in ("# north", "# Rates\n[alerts]") if comment in text)
    with pytest.raises(InputError, match="threshold"):
        edited_sources(PATH, text, {"a": {"threshold": 2}})


@pytest.mark.parametrize("text", ["# short\n", "# much longer than before\n"])
def test_a_file_that_cannot_be_replaced_is_written_in_place(tmp_path, monkeypatch, text):
    def refuse(*_):
        raise PermissionError

    (path := tmp_path / "site.toml").write_text("# what was there\n")
    monkeypatch.setattr(Path, "replace", refuse)
    save_config(path, text)
    assert path.read_text() == text and list(tmp_path.iterdir()) == [path]
