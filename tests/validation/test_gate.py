import pytest

from validation import table
from validation.__main__ import main
from validation.figures import amount, count, mean_error
from validation.gate import failures
from validation.parts import PARTS, Part

PAGE = "# Accuracy\n\n<!-- part walks -->\n<!-- end -->\n\nWords.\n\n<!-- part slow -->\n<!-- end -->\n"


def hits(some, of, better="higher", row="Limps"):
    return count(row, "Alerts", (n < some for n in range(of)), better)


def error(value):
    return amount("Cadence", "Error", value, "lower", 1)


@pytest.fixture
def validate(tmp_path, monkeypatch):
    monkeypatch.setenv("GAITWATCH_DATA", str(tmp_path))
    (tmp_path / "accuracy-tables.md").write_text(PAGE)

    def run(*arguments, walks=(), slow=()):
        parts = {
            "walks": Part(lambda _: walks, "acted", in_ci=True),
            "slow": Part(lambda _: slow, "rendered"),
        }
        return main(arguments, parts, tmp_path / "accuracy.csv")

    return run


@pytest.mark.parametrize(
    ("before", "now", "fails"),
    [
        (hits(18, 20), hits(18, 20), False),
        (hits(18, 20), hits(19, 20), False),
        (hits(18, 20), hits(17, 20), False),
        (hits(18, 20), hits(13, 20), True),
        (hits(18, 20), hits(18, 27), True),
        (hits(18, 20), hits(3, 3), True),
        (hits(0, 20, "lower"), hits(1, 20, "lower"), False),
        (hits(0, 20, "lower"), hits(4, 20, "lower"), True),
        (mean_error("Cadence", "Error", [1, 2, 3], 1), error(2.5), False),
        (mean_error("Cadence", "Error", [1, 2, 3], 1), error(3.5), True),
        (hits(2, 20, "lower"), hits(1, 20, "lower"), False),
        (hits(0, 20, "lower"), hits(0, 0, "lower"), True),
        (hits(18, 20, ""), hits(2, 20, ""), False),
        (error(2.21), error(2.24), False),
        (error(2.24), error(2.26), True),
        (error(2.2), mean_error("Cadence", "Error", [], 1), True),
        (mean_error("Cadence", "Error", [], 1), error(2.2), False),
    ],
)
def test_only_a_figure_beyond_the_interval_fails(before, now, fails):
    assert bool(list(failures([before], [now]))) == fails


def test_check_names_each_row_that_is_worse_missing_or_new_and_writes_nothing(validate, tmp_path, capsys):
    figures = [hits(18, 20), error(2.2), hits(5, 5, row="Stoops")]
    assert validate(walks=figures) == 0
    written = {file: file.read_bytes() for file in tmp_path.iterdir()}
    assert validate("--check", walks=figures) == 0
    assert validate("--check", walks=[hits(13, 20), error(1.0), hits(1, 1, row="Aids")]) == 1
    assert [line for line in capsys.readouterr().out.splitlines() if line.startswith("FAILED")] == [
        "FAILED walks: Limps / Alerts: is 13 of 20 (43–85%), and the table has 18 of 20 (70–100%)",
        "FAILED walks: Stoops / Alerts: is in the table, but was not measured",
        "FAILED walks: Aids / Alerts: is 1 of 1 (21–100%), but is not in the table",
    ]
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == written


def test_check_runs_a_slow_part_only_by_name(validate):
    validate(walks=[hits(1, 2)], slow=[hits(2, 2)])
    assert validate("--check", walks=[hits(1, 2)], slow=[hits(0, 2)]) == 0
    assert validate("--check", "slow", slow=[hits(0, 2)]) == 1


def test_a_run_rewrites_its_own_parts_and_keeps_the_rest(validate, tmp_path):
    validate(walks=[hits(18, 20), error(2.2)], slow=[hits(1, 2)])
    validate("walks", walks=[hits(19, 20)])
    assert table.read(tmp_path / "accuracy.csv") == {"walks": [hits(19, 20)], "slow": [hits(1, 2)]}
    page = (tmp_path / "accuracy-tables.md").read_text()
    assert "19 of 20" in page and "1 of 2" in page and "Words." in page and "Cadence" not in page


def test_the_manual_shows_the_committed_table_and_every_checked_part_is_in_it():
    committed, page = table.read(table.FILE), table.page_of(table.FILE).read_text(encoding="utf-8")
    assert table.filled(page, committed, PARTS) == page
    assert [name for name in PARTS if page.count(f"<!-- part {name} -->") != 1] == []
    assert [name for name, part in PARTS.items() if part.in_ci and name not in committed] == []
    assert all(len({(f.row, f.column) for f in figures}) == len(figures) for figures in committed.values())
