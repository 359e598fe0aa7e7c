import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import read_labels

PLAIN = "path,subject,label,note\nwalks/é.csv,ann,left_limp,x\nwalks/b.csv,bo,,\n"


@pytest.fixture
def read(tmp_path):
    (tmp_path / "walks").mkdir()
    for name in ("é.csv", "b.csv"):
        (tmp_path / "walks" / name).touch()

    def write_and_read(content, encoding="utf-8", **options):
        (tmp_path / "labels.csv").write_bytes(content.encode(encoding))
        return read_labels(tmp_path / "labels.csv", **options)

    return write_and_read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace(",", ";").replace("\n", "\r\n").replace("/", "\\"),
        "Walks of 2026\n\nPath\tSubject \tLABEL\n walks/é.csv\tAnn\tLeft limp\n\t\t\nwalks/b.csv\tbo\n",
    ],
)
def test_a_table_saved_any_way_reads_the_same(read, content, encoding):
    rows = [(file.path.name, file.subject, file.label) for file in read(content, encoding)]
    assert rows == [("é.csv", "ann", "left_limp"), ("b.csv", "bo", None)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PLAIN.replace("subject", "who"), "no header with path, subject, label"),
        (PLAIN.replace("left_limp", "limpy"), "the label 'limpy'"),
        (PLAIN.replace("b.csv", "c.csv"), "'walks/c.csv' does not exist"),
        (PLAIN.replace("ann", ""), "no subject"),
        (PLAIN.splitlines()[0], "no rows"),
    ],
)
def test_a_wrong_table_says_why(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_labels_need_not_be_gaits_when_asked(read):
    first = read(PLAIN.replace("left_limp", "tired"), gaits=False)[0]
    assert (first.label, first.columns["label"]) == (None, "tired")
