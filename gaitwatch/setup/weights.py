"""Puts the pose network's files in place: from their makers, or from a folder or wheel."""

import contextlib
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

import httpx

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.pose.weights import DETECTOR, LANDMARKS, SHA256, is_intact
from gaitwatch.nodes.contract.settings.credentials import is_url, shown

MAKERS = "https://storage.googleapis.com/mediapipe-assets"
_AT_THE_MAKERS = {
    DETECTOR: (
        f"tasks/testdata/vision/{DETECTOR}?generation=1782185215901406",
        f"{DETECTOR}?generation=1678737489600422",
    ),
    LANDMARKS: (
        f"modules/pose_landmark/{LANDMARKS}?generation=1782183658450386",
        f"{LANDMARKS}?generation=1661875894245786",
    ),
}
"""Each by its generation, since the makers have overwritten a name before. The older place is the second."""
OFFLINE_ADVICE = (
    "on a machine with internet, run `pip download --no-deps --only-binary :all: --python-version 3.11 "
    "--platform manylinux_2_28_x86_64 mediapipe==0.10.21`, and give that wheel to --from"
)
_MOST_BYTES = 16 * 2**20

Progress = Callable[[str, int, int | None], None]
"""Is given a file's name, the bytes that have come, and how many there will be."""


class _NotThere(InputError):
    pass


def install(
    folder: Path, origin: str = MAKERS, progress: Progress | None = None, timeout_s: float = 20.0
) -> None:
    """Each file is checked before it replaces anything. One that is already intact is not fetched."""
    for name in SHA256:
        target = folder / name
        if target.is_file() and is_intact(name, target.read_bytes()):
            continue
        if origin == MAKERS:
            content = _from_the_makers(name, progress, timeout_s)
        elif is_url(origin):
            content = b"".join(_download(f"{origin.rstrip('/')}/{name}", name, progress, timeout_s))
        else:
            content = _read(Path(origin), name)
        if not is_intact(name, content):
            raise InputError(f"{shown(origin)}: its {name} is damaged, or another version; {OFFLINE_ADVICE}")
        folder.mkdir(parents=True, exist_ok=True)
        draft = target.with_suffix(".part")
        draft.write_bytes(content)
        draft.replace(target)


def _from_the_makers(name: str, progress: Progress | None, timeout_s: float) -> bytes:
    newer, older = (f"{MAKERS}/{place}" for place in _AT_THE_MAKERS[name])
    with contextlib.suppress(_NotThere):
        if is_intact(name, content := b"".join(_download(newer, name, progress, timeout_s))):
            return content
    return b"".join(_download(older, name, progress, timeout_s))


def _download(url: str, name: str, progress: Progress | None, timeout_s: float) -> Iterator[bytes]:
    try:
        with httpx.stream("GET", url, follow_redirects=True, timeout=timeout_s) as response:
            if response.is_error:
                raise _NotThere(f"{shown(url)}: answered {response.status_code}; {OFFLINE_ADVICE}")
            length, count = response.headers.get("content-length", ""), 0
            for chunk in response.iter_bytes():
                if (count := count + len(chunk)) > _MOST_BYTES:
                    return
                if progress:
                    progress(name, count, int(length) if length.isdecimal() else None)
                yield chunk
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        why = str(error) or type(error).__name__
        raise InputError(f"{shown(url)}: cannot be fetched ({why}); {OFFLINE_ADVICE}") from None


def _read(origin: Path, name: str) -> bytes:
    if origin.is_dir():
        if path := next(origin.rglob(name), None):
            with path.open("rb") as file:
                return file.read(_MOST_BYTES)
        if wheel := next(origin.glob("mediapipe-*.whl"), None):
            return _read(wheel, name)
    elif not origin.exists():
        raise InputError(f"{origin}: no such file or folder; check the path")
    else:
        try:
            with zipfile.ZipFile(origin) as archive:
                if member := next((m for m in archive.namelist() if m.rpartition("/")[2] == name), None):
                    with archive.open(member) as packed:
                        return packed.read(_MOST_BYTES)
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise InputError(
                f"{origin}: is no folder, and no whole wheel ({error}); {OFFLINE_ADVICE}"
            ) from None
    raise InputError(f"{origin}: holds no {name}; {OFFLINE_ADVICE}")
