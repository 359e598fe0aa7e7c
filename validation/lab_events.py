"""The heel strikes and toe-offs that a gait lab labelled in a C3D file."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from gaitwatch.gait.files.formats.c3d import header_of, strings

_KINDS: dict[Literal["heel_strike", "toe_off"], str] = {
    "heel_strike": "hs|fs|ic|(foot|heel)(strike|contact)|initialcontact",
    "toe_off": "to|fo|(foot|toe)off",
}


@dataclass(frozen=True)
class Event:
    time_s: float
    """On the clock of the file's `Motion`."""
    side: Literal["left", "right"]
    kind: Literal["heel_strike", "toe_off"]


def read_events(path: str | Path) -> list[Event]:
    """The heel strikes and toe-offs that the lab labelled with a side, in order of time."""
    reader = header_of(Path(path).read_bytes())
    rate_hz = float(reader.point_rate or reader.header.frame_rate)
    start_s = (int(reader.first_frame) - 1) / rate_hz if rate_hz > 0 else 0.0
    events = set()
    for time_s, label in _events(reader):
        word = re.sub(r"[^a-z]|general", "", label.lower())
        for kind, forms in _KINDS.items():
            if found := re.fullmatch(f"(left|right|l|r)(?:{forms})", word):
                events.add(Event(time_s - start_s, "left" if found[1][0] == "l" else "right", kind))
    return sorted(events, key=lambda event: (event.time_s, event.side, event.kind))


def _events(reader: Any) -> list[tuple[float, str]]:
    events = [(float(time_s), str(label)) for time_s, label in reader.header.events]
    times = reader.get("EVENT:TIMES")
    if times is not None and times.bytes and times.bytes_per_element == 4 and times.dimensions[:1] == [2]:
        seconds = (np.reshape(times.float_array, (-1, 2)) @ (60.0, 1.0)).tolist()
        contexts, labels = (
            strings(reader, f"EVENT:{n}") + [""] * len(seconds) for n in ("CONTEXTS", "LABELS")
        )
        for time_s, context, label in zip(seconds, contexts, labels, strict=False):
            events += [(time_s, context + label), (time_s, label)]
    return events
