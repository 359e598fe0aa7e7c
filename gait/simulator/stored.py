"""The file of solved gaits, and the one in it that is most like a walker's."""

import json
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from gaitwatch.gait.simulator.cycle import Cycle, LimpKind, Walker

_FILE = Path(__file__).parent / "data" / "library.json"
_FORMAT = 1


@cache
def cycles() -> tuple[Cycle, ...]:
    """Every shipped gait. The limps are on the right; `on_side_of` gives either side."""
    return tuple(Cycle.from_dict(stored) for stored in json.loads(_FILE.read_bytes())["cycles"])


def save(solved: Iterable[Cycle]) -> None:
    lines = ",\n".join(json.dumps(cycle.to_dict(), separators=(",", ":")) for cycle in solved)
    _FILE.write_text(f'{{"format":{_FORMAT},"cycles":[\n{lines}\n]}}\n', encoding="utf-8")


def nearest(walker: Walker) -> Cycle:
    """The most similar gait, scaled to the walker's body and limping on the walker's side.

    Speed and severity stay the library's. Scaling keeps every constraint but the bounds on yaw, which are in
    N·m whatever the body.
    """

    def distance(cycle: Cycle) -> float:
        ours, theirs = walker.limp, cycle.walker.limp
        slower = abs(walker.relative_speed - cycle.walker.relative_speed)
        return slower + (abs(ours.severity - theirs.severity) / 2 if ours and theirs else 0.0)

    alike = [cycle for cycle in cycles() if _kind(cycle.walker) == _kind(walker)]
    return on_side_of(walker, min(alike, key=distance).scaled_to(walker.body))


def _kind(walker: Walker) -> LimpKind | None:
    return walker.limp.kind if walker.limp else None


def on_side_of(walker: Walker, cycle: Cycle) -> Cycle:
    if not (walker.limp and cycle.walker.limp):
        return cycle
    return replace(
        cycle, walker=replace(cycle.walker, limp=replace(cycle.walker.limp, side=walker.limp.side))
    )
