"""The pretrained files of the pose network: what they are, and where they are kept."""

import hashlib
import os
import sys
from importlib.util import find_spec
from pathlib import Path

from platformdirs import user_cache_path

from gaitwatch.gait.errors import InputError

DETECTOR, LANDMARKS = "pose_detection.tflite", "pose_landmark_full.tflite"
SHA256 = {
    DETECTOR: "9ba9dd3d42efaaba86b4ff0122b06f29c4122e756b329d89dca1e297fd8f866c",
    LANDMARKS: "e9a5c5cb17f736fafd4c2ec1da3b3d331d6edbe8a0d32395855aeb2cdfd64b9f",
}
VARIABLE, OFF = "GAITWATCH_MODELS", "none"
BUNDLED = Path(sys.prefix, "share", "gaitwatch", "weights")
"""Where an offline install puts them, for every user of that environment."""
_WITHOUT_POSE = "so only people who walk alone toward or away from a still camera are judged"
HAS_RUNTIME = find_spec("ai_edge_litert") is not None
MISSING = (
    f"The pose weights are not installed, {_WITHOUT_POSE}. Run `gaitwatch weights install`."
    if HAS_RUNTIME
    else f"LiteRT, which runs the pose network, is not installed, {_WITHOUT_POSE}. "
    "Run `pip install ai-edge-litert`; it has no build for Intel Macs or for Python after 3.14."
)


def cache_folder() -> Path:
    return BUNDLED if BUNDLED.is_dir() else user_cache_path("gaitwatch", appauthor=False) / "weights"


def named_folder(configured: Path | None = None) -> Path | None:
    variable = os.environ.get(VARIABLE)
    return configured or (Path(variable).expanduser() if variable and not is_off() else None)


def is_off() -> bool:
    """Whether the user wants no pose, though the weights may be in the cache."""
    return os.environ.get(VARIABLE) == OFF


def find_weights(configured: Path | None = None) -> Path | None:
    """The folder that the config names, else the variable, else the cache. None if nothing is installed."""
    named = named_folder(configured)
    try:
        folder = named or cache_folder()
    except RuntimeError:  # this user has no home
        return None
    # Unlike Path's, this `exists` says no for a folder that may not be entered, such as a service's home.
    cached = not is_off() and any(os.path.exists(folder / name) for name in SHA256)  # noqa: PTH110
    if not HAS_RUNTIME or not (named or cached):
        return None
    remedy = "run `gaitwatch weights install" + (f" --to {folder}`" if named else "`")
    for name in SHA256:
        try:
            content = (folder / name).read_bytes()
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            raise InputError(f"{folder}: holds no {name}; {remedy}") from None
        except OSError as error:
            raise InputError(f"{folder / name}: {error.strerror}; let this user read it") from None
        if not is_intact(name, content):
            raise InputError(f"{folder / name}: is damaged, or another model (wrong SHA-256); {remedy}")
    return folder


def is_intact(name: str, content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == SHA256[name]
