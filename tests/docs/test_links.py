import importlib.util
import re

import pytest

from tests.docs.manual import DOCS, PAGES, name, prose, read, sections, spans
from tests.harness.site import ROOT

FOLDERS = ("stream", "gait", "nodes", "gaitwatch", "validation", "benchmarks", "tests", "configs", "docs")


def links(page):
    """Each target within the project, with its anchor."""
    found = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_paths_and_modules_lead_somewhere(page):
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    path = re.compile(rf"({'|'.join(FOLDERS)}|replay_data|\.ci|\.editable)/[\w/.-]*")
    topics = {"gaitwatch/availability"}
    broken += [
        s for s in spans(prose(page)) if path.fullmatch(s) and s not in topics and not (ROOT / s).exists()
    ]
    broken += [m for m in re.findall(r"python -m ([\w.]+)", read(page)) if not importlib.util.find_spec(m)]
    assert broken == []


def test_the_readme_lists_every_page():
    assert set(DOCS.rglob("*.md")) - {target for target, _ in links(ROOT / "README.md")} == set()


def test_the_pages_that_code_and_configs_name_exist():
    files = [
        file
        for folder in FOLDERS
        for file in (ROOT / folder).rglob("*")
        if file.suffix in (".py", ".toml", ".service", ".js", ".html")
    ]
    named = {(name(file), page) for file in files for page in re.findall(r"docs/[\w/-]+\.md", read(file))}
    assert named and [(file, page) for file, page in named if not (ROOT / page).exists()] == []


def test_the_way_from_a_frame_to_an_alert_has_ten_files_at_most_and_none_needs_a_later_one():
    way = sections(DOCS / "development.md")["From a frame to an alert"]
    files = [ROOT / path for path in dict.fromkeys(re.findall(r"\w[\w/]+\.py", way))]
    assert 2 <= len(files) <= 10 and files[-1].parent.name == "alert"
    modules = ["gaitwatch." + name(file.with_suffix("")).replace("/", ".") for file in files]
    for place, module in enumerate(modules):
        held = vars(importlib.import_module(module)).values()
        homes = {getattr(each, "__module__", None) or getattr(each, "__name__", None) for each in held}
        assert not homes & set(modules[place + 1 :]), module
