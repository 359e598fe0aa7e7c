import json
import re
import tomllib
from typing import get_args

import jsonschema
import pytest
from pydantic import BaseModel

import gaitwatch
from gaitwatch.gait.verdicts.methods import load_model
from gaitwatch.gait.walks import reasons
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.contract.settings.file import load_config
from gaitwatch.site.console.api import SCHEMA_FILE
from gaitwatch.stream.topics import BATCH
from tests.docs.manual import DOCS, blocks, name, read, rows, sections, spans
from tests.harness.site import ROOT

REFERENCE = DOCS / "reference"


@pytest.mark.parametrize("block", blocks("toml"), ids=str)
def test_each_toml_block_is_a_config(block, tmp_path):
    (tmp_path / "site.toml").write_text(block.text, encoding="utf-8")
    assert load_config(tmp_path / "site.toml").model_fields_set == set(tomllib.loads(block.text))


@pytest.mark.parametrize("file", sorted((ROOT / "configs").glob("*.toml")), ids=name)
def test_each_example_config_loads_with_its_commented_keys_too(file, tmp_path):
    (tmp_path / "site.toml").write_text(re.sub(r"^# (?=\[|\w+ = )", "", read(file), flags=re.M))
    assert load_config(file).sources and load_config(tmp_path / "site.toml").sources


def test_the_reference_has_exactly_the_config_keys_and_their_defaults():
    fields = {}
    for table, field in Config.model_fields.items():
        section = next(iter(get_args(field.annotation)), field.annotation)
        if issubclass(section, BaseModel):
            fields |= {f"{table}.{key}": each for key, each in section.model_fields.items()}
        else:
            assert f"\n{table} = " in read(REFERENCE / "configuration.md")
    documented = {}
    for heading, text in sections(REFERENCE / "configuration.md").items():
        for keys, *cells in rows(text):
            defaults = cells[0].split(",") if len(cells) == 2 else []
            for place, key in enumerate(spans(keys)):
                key = key if "." in key else f"{spans(heading)[0].strip('[]')}.{key}"
                documented[key] = defaults[place].strip(" `") if len(defaults) == len(spans(keys)) else ""
    assert set(documented) == set(fields)
    for key, field in fields.items():
        if isinstance(field.default, bool | int | float | str):
            assert tomllib.loads(f"x = {documented[key]}")["x"] == field.default, key


def test_the_example_record_fits_the_schema_and_has_every_field():
    [block] = blocks("json", pages=[REFERENCE / "record.md"])
    record, schema = json.loads(block.text), json.loads(read(SCHEMA_FILE))
    jsonschema.validate(record, schema)
    assert set(record) == set(schema["properties"])


def test_the_reference_has_exactly_the_reasons():
    documented = {s for row in rows(sections(REFERENCE / "record.md")["Reasons"]) for s in spans(row[0])}
    assert documented == {text for key, text in vars(reasons).items() if key.isupper() and type(text) is str}


def test_the_reference_has_exactly_the_routes_and_the_python_names():
    code = "".join(map(read, (ROOT / "gaitwatch/site/console").glob("*.py")))
    documented = {s.split()[-1] for row in rows(read(REFERENCE / "api.md")) for s in spans(row[0])}
    assert documented == set(re.findall(r'Route\("(/api/[^"]+)"', code))
    python = sections(REFERENCE / "commands.md")["Python"]
    assert set(re.findall(r"`gaitwatch\.(\w+)", python)) == set(gaitwatch.__all__)


def test_the_stated_batch_and_thresholds_are_the_real_ones():
    assert f"up to {BATCH} messages" in read(REFERENCE / "formats.md")
    stated = re.findall(r"\| ([\d.]+) \|$", read(DOCS / "model-card.md"), re.M)
    shipped = [load_model(ROOT / f"gait/models/{each}.json") for each in ("camera", "joints", "skeleton")]
    assert list(map(float, stated)) == [model.alert_threshold for model in shipped]
