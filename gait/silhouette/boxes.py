"""Bounding boxes, and what their shapes say about which blobs make up one person."""

from gaitwatch.gait.silhouette.parameters import SILHOUETTE as P

Box = tuple[float, float, float, float]
"""Left, top, right and bottom, in cells."""


def width(box: Box) -> float:
    return box[2] - box[0]


def height(box: Box) -> float:
    return box[3] - box[1]


def area(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])


def overlap(a: Box, b: Box) -> float:
    if a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]:
        return 0.0
    return (min(a[2], b[2]) - max(a[0], b[0])) * (min(a[3], b[3]) - max(a[1], b[1]))


def union(a: Box, b: Box) -> Box:
    return min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])


def distance(a: Box, b: Box) -> float:
    """How far apart the most different pair of edges is."""
    return max(abs(a[0] - b[0]), abs(a[1] - b[1]), abs(a[2] - b[2]), abs(a[3] - b[3]))


def shift(box: Box, dx: float, dy: float) -> Box:
    return box[0] + dx, box[1] + dy, box[2] + dx, box[3] + dy


def keep_within(box: Box, group: Box) -> Box:
    dx = max(group[0] - box[0], 0) + min(group[2] - box[2], 0)
    return shift(box, dx, max(group[1] - box[1], 0) + min(group[3] - box[3], 0))


def foot_point(box: Box) -> Box:
    """The middle of the bottom edge, as a box of no size."""
    middle = (box[0] + box[2]) / 2
    return middle, box[3], middle, box[3]


def is_part_of(piece: Box, trunk: Box, body: Box, span: tuple[float, float]) -> bool:
    """`trunk` is a person's largest piece, `body` all gathered so far, and `span` their recent rows."""
    top, bottom = min(body[1], span[0]), max(body[3], span[1])
    if max(width(piece), height(piece)) < P.min_piece_heights * (bottom - top):
        return False
    reach = P.arm_reach_heights * (bottom - top)
    near = trunk[0] - reach, top, trunk[2] + reach, bottom
    return overlap(piece, near) > P.min_piece_overlap * area(piece) or _is_stacked(piece, body)


def _is_stacked(piece: Box, body: Box) -> bool:
    """Whether one lies just above the other, and together they are shaped like one person."""
    shared = min(piece[2], body[2]) - max(piece[0], body[0])
    if shared <= P.min_piece_overlap * min(width(piece), width(body)):
        return False
    whole = union(piece, body)
    gap = max(piece[1], body[1]) - min(piece[3], body[3])
    is_head = piece[1] < body[1] and height(piece) < P.max_head_heights * height(whole)
    is_speck = width(piece) < width(body) / 5 or height(piece) < gap / 2.5
    return (
        P.min_width_heights * height(whole) < width(whole)
        and width(piece) < P.max_width_heights * height(whole)
        and gap < (P.max_head_gap_heights if is_head else P.max_gap_heights) * height(whole)
        and (gap < 0 or not is_speck)
    )
