import pytest

from validation.cache import kept, remembered


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("GAITWATCH_CACHE", str(tmp_path / "cache"))


def test_a_file_is_made_once_and_half_of_one_is_never_used():
    def stopped(draft):
        draft.write_text("half")
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), kept("scene.mp4", stopped):
        pass
    for content in ("whole", "again"):
        with kept("scene.mp4", lambda draft, content=content: draft.write_text(content)) as file:
            assert file.read_text() == "whole"


def test_walks_are_forgotten_when_a_label_changes(tmp_path):
    labels = tmp_path / "skeleton/gist/labels.csv"
    labels.parent.mkdir(parents=True)
    labels.write_text("one")
    assert [remembered("walks", tmp_path, lambda n=n: n) for n in (1, 2)] == [1, 1]
    labels.write_text("two")
    assert remembered("walks", tmp_path, lambda: 3) == 3
