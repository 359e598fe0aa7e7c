"""Finds each noted walker among a camera's walks. It goes by time, and never by what the verdict was."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from gaitwatch.verify.notes import Note
from gaitwatch.verify.walks import Run, Span, Walk, distance_s

_SAME_PASS_S = 2.0
"""A track that walks on after a shorter break is the same person, passing once."""
_AS_NEAR_S = 1.0
"""No noted time is exact enough to choose between two walks whose distances differ by less."""
_MIDDLE_WEIGHT = 0.01
"""Of the distance between middles, which settles ties."""
_ORDER_WEIGHT = 1e-6
"""Too small to matter, except that rows with one time take their walks in the table's order."""
_UNJUDGED_COST_S2 = 1.0
"""Of two walks that are as near, the fragment that could not be judged is seldom the one that was meant."""
_LEAST_GAIN_S2 = 1e-3
"""Any walk that is near enough is better than none."""


@dataclass(frozen=True)
class Passage:
    """One noted walker, as one camera saw them."""

    note: Note
    camera: str
    walks: list[Walk]
    """Empty if they were never seen, and several if their walk was broken. The most telling is first."""
    doubtful: bool
    """Someone else's walk fits the noted time as well."""


def join(notes: Sequence[Note], run: Run, within_s: float) -> list[Passage]:
    """One for each note and each of its cameras, in the table's order. No walk is given to two notes."""
    walks: dict[str, list[Walk]] = defaultdict(list)
    for walk in run.walks:
        walks[walk.source].append(walk)
    passages = [
        passage
        for camera in dict.fromkeys(camera for note in notes for camera in note.cameras)
        for passage in _at(camera, [n for n in notes if camera in n.cameras], walks[camera], within_s)
    ]
    return sorted(passages, key=lambda passage: passage.note.number)


def _at(camera: str, notes: list[Note], walks: list[Walk], within_s: float) -> list[Passage]:
    near = {note: [w for w in walks if distance_s(note.span, w.span) <= within_s] for note in notes}
    places = {walk: place for place, walk in enumerate(dict.fromkeys(w for n in notes for w in near[n]))}
    gains = np.zeros((len(notes), len(places)))
    for row, note in enumerate(notes):
        # Leaving a note unjoined has a finite cost, so one who was never seen does not shift all the others.
        unjoined = within_s**2 + _MIDDLE_WEIGHT * (note.span[1] - note.span[0]) ** 2 + 2 * _UNJUDGED_COST_S2
        earlier = sum(other.span == note.span for other in notes[:row])
        for walk in near[note]:
            order = _ORDER_WEIGHT * earlier * (walk.span[0] - note.span[0])
            gains[row, places[walk]] = max(unjoined - _cost(note.span, walk) + order, _LEAST_GAIN_S2)
    candidates = list(places)
    pairs = zip(*linear_sum_assignment(gains, maximize=True), strict=True)
    chosen = {notes[row]: candidates[column] for row, column in pairs if gains[row, column]}
    taken, passages = set(chosen.values()), []
    for note in notes:
        own = [chosen[note]] if note in chosen else []
        for walk in own:  # which grows, as each piece may lead to the next
            pieces = [other for other in near[note] if other not in taken and _goes_on(walk, other)]
            own += pieces
            taken.update(pieces)
        own.sort(key=lambda walk: (not walk.raised, not walk.judged, walk.span[0] - walk.span[1]))
        passages.append(Passage(note, camera, own, _is_doubtful(note, own, near[note], chosen)))
    return passages


def _cost(noted: Span, walk: Walk) -> float:
    middles_s = (sum(noted) - sum(walk.span)) / 2
    unjudged = 0.0 if walk.judged else _UNJUDGED_COST_S2
    return distance_s(noted, walk.span) ** 2 + _MIDDLE_WEIGHT * middles_s**2 + unjudged


def _goes_on(one: Walk, other: Walk) -> bool:
    return one.record["track"] == other.record["track"] and distance_s(one.span, other.span) <= _SAME_PASS_S


def _is_doubtful(note: Note, own: list[Walk], near: list[Walk], chosen: dict[Note, Walk]) -> bool:
    """Another noted walker is no rival if they came earlier or later, since order tells the two apart."""
    if not own:
        return False
    nearest_s = min(distance_s(note.span, walk.span) for walk in own)
    noted = set(chosen.values())
    return any(
        walk.judged
        and walk not in own
        and distance_s(note.span, walk.span) <= nearest_s + _AS_NEAR_S
        and (walk not in noted or not distance_s(walk.span, own[0].span))
        for walk in near
    )
