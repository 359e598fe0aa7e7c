"""The pretrained files of the pose network: what they are, and where they are kept."""

import hashlib
import os
from pathlib import Path

from platformdirs import user_cache_path

from gaitwatch.gait.errors import InputError

DETECTOR, LANDMARKS = "pose_detection.tflite", "pose_landmark_full.tflite"
SHA256 = {
    DETECTOR: "9ba9dd3d42efaaba86b4ff0122b06f29c4122e756b329d89dca1e297fd8f866c",
    LANDMARKS: "e9a5c5cb17f736fafd4c2ec1da3b3d331d6edbe8a0d32395855aeb2cdfd64b9f",
}
VARIABLE, OFF = "GAITWATCH_MODELS", "none"
MISSING = (
    "The pose weights are not installed, so only people who walk alone toward or away from a still camera "
    "are judged. Run `gaitwatch weights install`."
)


def cache_folder() -> Path:
    return user_cache_path("gaitwatch", appauthor=False) / "weights"


def named_folder(configured: Path | None = None) -> Path | None:
    variable = os.environ.get(VARIABLE)
    return configured or (Path(variable).expanduser() if variable and not is_off() else None)


def is_off() -> bool:
    """Whether the user wants no pose, though the weights may be in the cache."""
    return os.environ.get(VARIABLE) == OFF


def find_weights(configured: Path | None = None) -> Path | None:
    """The folder that the config names, else the variable, else the cache. None if nothing is installed."""
    named = named_folder(configured)
    folder = named or cache_folder()
    if not named and (is_off() or not any((folder / name).exists() for name in SHA256)):
        return None
    mend = "run `gaitwatch weights install" + (f" --to {folder}`" if named else "`")
    for name in SHA256:
        if not (folder / name).is_file():
            raise InputError(f"{folder}: holds no {name}; {mend}")
        if not is_intact(name, (folder / name).read_bytes()):
            raise InputError(f"{folder / name}: is damaged, or another model (wrong SHA-256); {mend}")
    return folder


def is_intact(name: str, content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == SHA256[name]
