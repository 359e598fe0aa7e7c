"""A simulated left limp, saved as gait labs and pose tools save theirs."""

import json
import warnings
import zipfile

import c3d
import numpy as np
from scipy.spatial.transform import Rotation

from gaitwatch.gait.joints import ANKLES, FEET, HIPS, KNEES, SHOULDERS, Joint
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.walk import walk

RATE_HZ = 50
CYCLE = library.find(Walker(speed_mps=1.0, limp=Limp("left", "antalgic", 0.8)))
WALK = walk(CYCLE, distance_m=4.0, fps=RATE_HZ)
JOINTS = WALK.motion.joints
FRAMES = len(JOINTS)
LEGS = HIPS + KNEES + ANKLES
UP, FORWARD = np.array([0.0, 1.0, 0.0]), np.array([0.0, 0.0, -1.0])

PLACES = ("asis", "psis", "sacrum", "knee", "knee_in", "ankle", "ankle_in", "heel", "toe", "shoulder")
PLUG_IN_GAIT = "{s}ASI {s}PSI - {s}KNE - {s}ANK - {s}HEE {s}TOE {s}SHO"


def skin(joints, side):
    """Where each of PLACES is on one side. The pelvis is built around the hips by Harrington's ratios."""
    across = joints[:, Joint.HipRight] - joints[:, Joint.HipLeft]
    half = np.linalg.norm(across[0]) / 2
    right = across / (2 * half)
    forward = np.cross(UP, right)
    forward /= np.linalg.norm(forward, axis=1, keepdims=True)
    out, width, depth = right * (2 * side - 1), (half - 0.0073) / 0.33, 0.17
    front = joints[:, HIPS].mean(axis=1) + (0.24 * depth + 0.0099) * forward
    front += (0.3 * width + 0.0109) * np.cross(right, forward)
    knee, ankle, toe, shoulder = (joints[:, pair[side]] for pair in (KNEES, ANKLES, FEET, SHOULDERS))
    back, heel = front - depth * forward, ankle - 0.3 * (toe - ankle) - 0.05 * UP
    limb = [knee + 0.05 * out, knee - 0.05 * out, ankle + 0.04 * out, ankle - 0.04 * out, heel, toe]
    return [front + width / 2 * out, back + 0.04 * out, back, *limb, shoulder + 0.04 * UP]


def markers(labels=PLUG_IN_GAIT, joints=JOINTS):
    """Tracks by label, in millimetres with z up. `labels` has a word for each of PLACES, or `-`."""
    tracks = {}
    for side, word in enumerate(("Left", "Right")):
        names = labels.format(s=word[0], low=word[0].lower(), side=word).split()
        tracks |= dict(zip(names, skin(joints, side), strict=True))
    return {name: 1000 * track[:, [2, 0, 1]] for name, track in tracks.items() if name != "-"}


def cells(values):
    return [f"{value:.4f}" if np.isfinite(value) else "" for value in np.ravel(values)]


def rows_of(tracks):
    return [cells(frame) for frame in np.stack(list(tracks.values()), axis=1)]


def text_of(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def trc(tracks, unit="mm"):
    rows = rows_of(tracks)
    header = [
        ["PathFileType", 4, "(X/Y/Z)", "walk.trc"],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units"],
        [RATE_HZ, RATE_HZ, len(rows), len(tracks), unit],
        ["Frame#", "Time", *(f"{name}\t\t" for name in tracks)],
        ["", "", *(f"{axis}{n + 1}" for n in range(len(tracks)) for axis in "XYZ")],
    ]
    return text_of(header + [[i + 1, f"{i / RATE_HZ:.3f}", *row] for i, row in enumerate(rows)], "\t")


def vicon(tracks):
    devices = [["Devices"], [1000], ["", "", "Plate - Force"], ["Frame", "Sub Frame", "Fz"], [1, 0, 9.5], []]
    header = [
        ["Trajectories"],
        [RATE_HZ],
        ["", "", *(f"Walker:{name},," for name in tracks)],
        ["Frame", "Sub Frame", *"XYZ" * len(tracks)],
        ["", "", *["mm"] * 3 * len(tracks)],
    ]
    return text_of(devices + header + [[i + 101, 0, *row] for i, row in enumerate(rows_of(tracks))])


def motive(tracks):
    """The solved skeleton's markers come first, under the same names as the real ones."""
    names = [f"Skeleton 001:{name}" for name in tracks for _ in "XYZ"]
    header = [
        ["Format Version", 1.23, "Capture Frame Rate", 2 * RATE_HZ, "Export Frame Rate", RATE_HZ],
        [],
        ["", "Type", *["Bone Marker"] * len(names), *["Marker"] * len(names)],
        ["", "Name", *names * 2],
        ["", "ID", *(n // 3 + 1 for n in range(2 * len(names)))],
        ["", "", *["Position"] * 2 * len(names)],
        ["Frame", "Time (Seconds)", *"XYZ" * 2 * len(tracks)],
    ]
    rows = ([i, f"{i / RATE_HZ:.6f}", *row[::-1], *row] for i, row in enumerate(rows_of(tracks)))
    return text_of([*header, *rows])


def qualisys(tracks):
    header = [["NO_OF_FRAMES", FRAMES], ["FREQUENCY", RATE_HZ], ["MARKER_NAMES", *tracks]]
    return text_of(header + rows_of(tracks), "\t")


def qualisys_in_full(tracks):
    header = [
        ["NO_OF_FRAMES", FRAMES],
        ["FREQUENCY", RATE_HZ],
        ["DESCRIPTION", "--"],
        ["TIME_STAMP", "2026-03-02, 10:15:02.120", 5120.33],
        ["DATA_INCLUDED", "3D"],
        ["EVENT", "LHS", 31, 0.6],
        ["MARKER_NAMES", *tracks],
        ["TRAJECTORY_TYPES", *["Measured"] * len(tracks)],
        ["Frame", "Time", *(f"{name} {axis}" for name in tracks for axis in "XYZ"), ""],
    ]
    return text_of(
        header + [[i + 1, f"{i / RATE_HZ:.5f}", *row] for i, row in enumerate(rows_of(tracks))], "\t"
    )


def write_c3d(path, tracks, rate_hz=RATE_HZ, scale=-1.0, first_frame=1, events=()):
    """A negative `scale` stores floats. An event is its seconds, context and label."""
    writer = c3d.Writer(point_rate=rate_hz, point_scale=scale)
    positions = np.stack(list(tracks.values()), axis=1)
    points = np.zeros((*positions.shape[:2], 5), np.float32)
    points[..., :3], points[..., 3] = np.nan_to_num(positions), -1.0 * np.isnan(positions[..., 0])
    writer.add_frames([(frame, np.zeros((0, 0))) for frame in points])
    writer.set_point_labels(list(tracks))
    writer.set_start_frame(first_frame)
    if events:
        group, (times, *words) = writer.get_create("EVENT"), zip(*events, strict=True)
        group.add("TIMES", "", 4, None, np.array([(0, t) for t in times], "<f4").tobytes(), 2, len(times))
        for name, texts in zip(("CONTEXTS", "LABELS"), words, strict=True):
            group.add_str(name, "", "".join(text.ljust(16) for text in texts), 16, len(texts))
    with path.open("wb") as file, warnings.catch_warnings(action="ignore"):
        writer.write(file)
    return path


def bvh(names="{side}UpLeg {side}Leg {side}Foot {side}ToeBase", order="ZXY", per_m=100):
    """Legs alone. SciPy finds the angles, so the reader's kinematics are checked against another's."""
    channels = " ".join(f"{axis}rotation" for axis in order)
    lines = [
        "HIERARCHY",
        "ROOT Hips",
        "{",
        "OFFSET 0 0 0",
        f"CHANNELS 6 Xposition Yposition Zposition {channels}",
    ]
    pelvis = JOINTS[:, HIPS].mean(axis=1)

    def turn(rest, bones):
        axes = np.cross(rest, bones)
        sines = np.linalg.norm(axes, axis=1, keepdims=True)
        return Rotation.from_rotvec(axes / (sines + 1e-12) * np.arctan2(sines, bones @ rest[:, None]))

    root = turn(np.array([1.0, 0, 0]), JOINTS[:, Joint.HipRight] - pelvis)
    columns = [per_m * pelvis, root.as_euler(order, degrees=True)]
    for side, word in enumerate(("Left", "Right")):
        chain = [pelvis, *(JOINTS[:, pair[side]] for pair in (HIPS, KNEES, ANKLES, FEET))]
        rests, above = [np.array([2.0 * side - 1, 0, 0]), -UP, -UP, FORWARD], root
        for i, name in enumerate(names.format(s=word[0], low=word[0].lower(), side=word, n=side).split()):
            offset = rests[i] * per_m * np.linalg.norm(chain[i + 1][0] - chain[i][0])
            lines += [f"JOINT {name}", "{", f"OFFSET {' '.join(cells(offset))}", f"CHANNELS 3 {channels}"]
            own = turn(rests[i + 1], chain[i + 2] - chain[i + 1]) if i < 3 else above
            columns.append((above.inv() * own).as_euler(order, degrees=True))
            above = own
        lines += ["End Site", "{", f"OFFSET 0 0 {-0.04 * per_m}", *"}" * 5]
    lines += ["}", "MOTION", f"Frames: {FRAMES}", f"Frame Time: {1 / RATE_HZ}"]
    return "\n".join(lines) + "\n" + text_of(map(cells, np.hstack(columns)), " ")


SIZE = (1920, 1080)
PIXELS = np.stack([1700 - 350 * (JOINTS[..., 2] - 1.5), 600 - 350 * JOINTS[..., 1]], axis=-1)
"""Seen from the walker's right."""
_ARMS = {5: "Shoulder", 7: "Elbow", 9: "Wrist"}
COCO = _ARMS | {11: "Hip", 13: "Knee", 15: "Ankle"}
MEDIAPIPE = {11: "Shoulder", 13: "Elbow", 15: "Wrist", 23: "Hip", 25: "Knee", 27: "Ankle", 31: "Foot"}
ORDERS = {
    count: {0: "Head"}
    | {first + i: name + side for first, name in lefts.items() for i, side in enumerate(("Left", "Right"))}
    for count, lefts in ((17, COCO), (33, MEDIAPIPE))
}
ORDERS[25] = {0: "Head", 1: "SpineShoulder", 8: "SpineBase", 19: "FootLeft", 22: "FootRight"}
for first, side in ((2, "Right"), (5, "Left")):
    for i, (arm, leg) in enumerate(zip(_ARMS.values(), ("Hip", "Knee", "Ankle"), strict=True)):
        ORDERS[25] |= {first + i: arm + side, first + 7 + i: leg + side}


def poses(count, pixels=PIXELS):
    """(frames, count, 3) in the order of the tool that has `count` points. A missed point is zeros."""
    points = np.zeros((len(pixels), count, 3))
    for index, name in ORDERS[count].items():
        points[:, index, :2], points[:, index, 2] = pixels[:, Joint[name]], 0.9
    return points.round(3)


def write_openpose(folder, people):
    """`people` holds each frame's poses."""
    folder.mkdir()
    for frame, found in enumerate(people):
        content = {"people": [{"person_id": [-1], "pose_keypoints_2d": p.ravel().tolist()} for p in found]}
        (folder / f"cam2_{frame:012}_keypoints.json").write_text(json.dumps(content))
    return folder


def alphapose():
    entries = enumerate(poses(17))
    return json.dumps(
        [{"image_id": f"{i}.jpg", "keypoints": p.ravel().tolist(), "idx": 1} for i, p in entries]
    )


def mediapipe(scale=SIZE):
    header = ["frame", *(f"{part}{n}" for n in range(33) for part in ("x", "y", "visibility"))]
    return text_of([header, *([i, *cells(pose / (*scale, 1))] for i, pose in enumerate(poses(33)))])


def _zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def _is_number(cell):
    return cell.lstrip("-").replace(".", "", 1).isdigit()


def write_xlsx(path, **sheets):
    """A sheet is CSV text, or the XML of its rows."""

    def cell(text):
        return f"<c><v>{text}</v></c>" if _is_number(text) else f'<c t="inlineStr"><is><t>{text}</t></is></c>'

    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    members, listed, links = {}, "", ""
    for n, (name, rows) in enumerate(sheets.items(), 1):
        if not rows.startswith("<"):
            rows = "".join(f"<row>{''.join(map(cell, row.split(',')))}</row>" for row in rows.splitlines())
        members[f"xl/worksheets/sheet{n}.xml"] = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
        listed += f'<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>'
        links += f'<Relationship Id="r{n}" Type="{schema}/worksheet" Target="worksheets/sheet{n}.xml"/>'
    book = f'<Relationship Id="r" Type="{schema}/officeDocument" Target="xl/workbook.xml"/>'
    members["_rels/.rels"] = f"<Relationships>{book}</Relationships>"
    members["xl/workbook.xml"] = f'<workbook xmlns:r="{schema}"><sheets>{listed}</sheets></workbook>'
    return _zip(path, members | {"xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>"})


def write_ods(path, text, repeats=1):
    """Each cell and each row is declared `repeats` times."""

    def cell(value):
        kind = '"float" office:value' if _is_number(value) else '"string" office:string-value'
        start = f'<table:table-cell table:number-columns-repeated="{repeats}" office:value-type={kind}'
        return f'{start}="{value}"></table:table-cell>'

    row = f'<table:table-row table:number-rows-repeated="{repeats}">{{}}</table:table-row>'
    rows = "".join(row.format("".join(map(cell, line.split(",")))) for line in text.splitlines())
    members = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<m/>"}
    return _zip(path, members | {"content.xml": f'<table:table table:name="walk">{rows}</table:table>'})


def saved(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def assert_same_legs(motion, within_m=0.02, truth=JOINTS):
    """In whichever direction the lab's axes point: same time, heights, sides and handedness."""
    assert np.allclose(motion.time_s, np.arange(len(truth)) / RATE_HZ, atol=1e-4)
    found, true = (joints[:, LEGS].reshape(-1, 3) for joints in (motion.joints, truth))
    turns = (Rotation.from_euler("y", angle, degrees=True) for angle in (0, 90, 180, 270))
    assert min(np.linalg.norm(turn.apply(found) - true, axis=1).max() for turn in turns) < within_m
