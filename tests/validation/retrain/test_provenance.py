import json

import pytest

from validation import cache
from validation.retrain import provenance
from validation.retrain.__main__ import TARGETS


@pytest.mark.parametrize("target", provenance.RECIPES)
def test_no_shipped_file_has_gone_stale(target):
    assert list(provenance.staleness(target, TARGETS[target][1])) == [], f"run.py retrain {target}"


def test_an_edited_file_another_recipe_and_other_measurements_are_each_noticed(tmp_path):
    shipped, noted = tmp_path / "skeleton.json", tmp_path / "provenance"
    shipped.write_text("as retrained")
    provenance.note("skeleton", shipped, noted)
    assert list(provenance.staleness("skeleton", shipped, noted)) == []
    shipped.write_text("edited")
    then = json.loads(noted.read_text())["skeleton"]
    then["recipe"], then["measured"][0] = "another", then["measured"][0] + 0.05
    noted.write_text(json.dumps({"skeleton": then}))
    assert len(list(provenance.staleness("skeleton", shipped, noted))) == 3


def test_a_recipe_changes_with_its_numbers_and_not_with_its_comments_or_layout(tmp_path, monkeypatch):
    def digest(text):
        (tmp_path / "recipe.py").write_text(text)
        return cache.code_digest(["recipe.py"])

    monkeypatch.setattr(cache, "_ROOT", tmp_path)
    plain = digest("SHARES = (0.2, 0.3)\n")
    assert digest('"""Words."""\nimport os\nSHARES = (\n    0.2,  # why\n    0.3,\n)\n') == plain
    assert digest("SHARES = (0.2, 0.4)\n") != plain
