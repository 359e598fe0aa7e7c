import re
from typing import get_args

from pydantic import BaseModel

from gaitwatch.cli.commands import COMMANDS
from gaitwatch.nodes.contract.settings import Config
from tests.harness.site import ROOT

PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
MANUAL = "".join(page.read_text() for page in PAGES)


def test_every_command_and_config_key_is_in_the_manual():
    keys = set()
    for name, field in Config.model_fields.items():
        section = next(iter(get_args(field.annotation)), field.annotation)
        keys |= set(section.model_fields) if issubclass(section, BaseModel) else {name}
    assert [key for key in sorted(keys) if not re.search(rf"[`.\n]{key}\b", MANUAL)] == []
    assert [command for command in COMMANDS if f"gaitwatch {command}" not in MANUAL] == []


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            headings = (
                re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor and target.is_file() else []
            )
            anchors = {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
            if not target.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
