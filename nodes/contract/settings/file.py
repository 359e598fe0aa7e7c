"""Reads a configuration file, and says in one line what is wrong with it."""

import difflib
import tomllib
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.files.tables import read_text
from gaitwatch.gait.verdicts.methods import load_model
from gaitwatch.nodes.contract.settings import Config

_MAX_PROBLEMS = 3


def load_config(path: Path | str | None, model: Path | str | None = None) -> Config:
    """The defaults if there is no file. `model` replaces the model of its own route."""
    config = Config() if path is None else parse_config(read_text(Path(path)), Path(path))
    if model is None:
        return config
    models = config.models.model_copy(update={load_model(Path(model)).route: Path(model)})
    return config.model_copy(update={"models": models})


def load_site(path: Path) -> Config:
    config = load_config(path)
    if not config.sources:
        raise InputError(f"{path}: names no source; add a [[sources]] table with a name and a url")
    return config


def describe(error: ValidationError, model: type[BaseModel] = Config) -> str:
    return "; ".join(_describe(problem, model) for problem in error.errors()[:_MAX_PROBLEMS])


def parse_config(text: str, path: Path) -> Config:
    """As if it were in the file at `path`."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    try:
        return Config.model_validate(tomllib.loads(text), context={"folder": path.parent})
    except tomllib.TOMLDecodeError as error:
        advice = "put text in straight quotes, Windows paths in 'single' ones, and a point in decimals"
        raise InputError(f"{path}: not valid TOML: {error}; {advice}") from None
    except ValidationError as error:
        raise InputError(f"{path}: {describe(error)}") from None


def _describe(problem: ErrorDetails, model: type[BaseModel]) -> str:
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"])[1:]
    if problem["type"] == "extra_forbidden":
        known = _keys(model, problem["loc"][:-1])
        close = difflib.get_close_matches(str(problem["loc"][-1]).lower(), known, 1)
        return f"unknown key {place}; " + (f"did you mean {close[0]}?" if close else "remove it")
    if problem["type"] == "missing":
        return f"{place} is missing; add it"
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "should")
    return f"{place}: {message}" if place else message


def _keys(model: Any, place: tuple[int | str, ...]) -> list[str]:
    for part in place:
        if isinstance(part, str) and part in getattr(model, "model_fields", {}):
            model = model.model_fields[part].annotation
            model = next(iter(get_args(model)), model)
    return list(getattr(model, "model_fields", {}))
