"""The manual's pages, and the code that is quoted in them."""

import re
from dataclasses import dataclass
from pathlib import Path

from tests.harness.site import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "replay_data/README.md", *sorted(DOCS.rglob("*.md"))]
_FENCE = re.compile(r"^(<!-- tested(?:: \S+)? -->\n)?```(\w+)\n(.*?)^```", re.M | re.S)


@dataclass(frozen=True)
class Block:
    page: Path
    line: int
    language: str
    text: str
    tested: bool
    file: str | None = None
    """What a tested block is added to, if it is not run."""

    def __str__(self):
        return f"{name(self.page)}:{self.line}"


def name(page):
    return page.relative_to(ROOT).as_posix()


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(*languages, pages=PAGES):
    return [
        Block(page, read(page).count("\n", 0, found.start()) + 1, found[2], found[3], *_mark(found[1]))
        for page in pages
        for found in _FENCE.finditer(read(page))
        if found[2] in languages
    ]


def _mark(comment):
    return bool(comment), comment.split()[2] if comment and ":" in comment else None


def prose(page):
    return _FENCE.sub("", read(page))


def spans(text):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", text)]


def sections(page):
    """Each second-level heading with the text under it. What comes before the first has the heading ""."""
    _, *parts = re.split(r"^## (.*)\n", "## \n" + prose(page), flags=re.M)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def rows(text):
    """The cells of each table row that begins with code."""
    return [re.split(r"(?<!\\)\|", line)[1:-1] for line in text.splitlines() if line.startswith("| `")]
