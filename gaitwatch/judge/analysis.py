"""Whole files, judged in this process."""

from pathlib import Path
from typing import Any

from gaitwatch.gait.evidence import Evidence
from gaitwatch.judge.chain import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.contract.messages import News
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.contract.settings.file import load_config


def analyze(
    path: Path | str,
    *,
    config: Path | str | None = None,
    model: Path | str | None = None,
    fps: float | None = None,
    slow_motion: float | None = None,
    rotate_deg: float | None = None,
) -> list[dict[str, Any]]:
    """The record of each walk in a video, image folder, skeleton table or recording.

    `config` and `model` are files. `fps` is for input without timestamps. `slow_motion` and `rotate_deg`
    are the keys of a source. Raises InputError for bad input.
    """
    settings = load_config(config, model)
    chain = Chain(settings)
    sources = Inputs(settings, fps=fps, slow_motion=slow_motion, rotate_deg=rotate_deg).sources(path)
    return [event.record for source in sources for event, _ in chain.events(source) if event.kind == "walk"]


def gather_evidence(path: Path | str, fps: float | None = None, **source_settings: Any) -> list[Evidence]:
    """All that the fit node says about a file: what models are trained and scored on."""
    config = Config().posing_every_frame()
    sources = Inputs(config, fps=fps, **source_settings).sources(path)
    messages = (message for source in sources for message in Chain(config).messages(source, "infer"))
    return [message.evidence for message in messages if isinstance(message, News)]
