"""Makes limper.gif: simulated travellers, one of whom limps, as `gaitwatch analyze --video` marks them.

Run `python -m docs.pictures.limper`, with the pose weights. The limp is plain, and the seed is chosen so that
no legs are hidden.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import av
import numpy as np
from PIL import Image

from gaitwatch.cli import main as gaitwatch
from gaitwatch.gait.render import film
from gaitwatch.gait.simulator import library
from gaitwatch.gait.simulator.cycle import Limp, Walker
from gaitwatch.gait.simulator.walk import walk
from validation.groups import Group, random_group

SEED = 94
WALKERS = (
    Walker(speed_mps=1.0, limp=Limp("left", "antalgic", 1.0)),
    Walker(speed_mps=1.0),
    Walker(speed_mps=1.0),
)
DISTANCE_M = 5.5
CROP, SIZE = (200, 85, 780, 485), (464, 320)
FRAME_MS, LAST_FRAME_MS, COLOURS = 70, 1500, 95
UNSEEN_CHANGE = 12
"""In levels of 255. A pixel that changes less is kept, since a GIF would pay for each grain of noise."""


def scene(seed: int) -> Group:
    rng = np.random.default_rng(seed)
    walks = [walk(library.find(walker), DISTANCE_M, phase=rng.random()).motion for walker in WALKERS]
    return random_group(walks, walks[-1], rng)


def write_gif(clip: Path, from_s: float, to_s: float, path: Path) -> None:
    with av.open(str(clip)) as video:
        frames = [
            np.array(frame.to_image().resize(SIZE, Image.Resampling.LANCZOS, CROP))
            for frame in video.decode(video=0)
            if from_s <= frame.time <= to_s
        ]
    palette = Image.fromarray(np.vstack(frames[::8])).quantize(
        COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=2000
    )
    shown, pictures = frames[0], []
    for frame in frames:
        changed = np.abs(frame.astype(int) - shown).max(axis=2, keepdims=True) > UNSEEN_CHANGE
        shown = np.where(changed, frame, shown)
        pictures.append(Image.fromarray(shown).quantize(palette=palette, dither=Image.Dither.NONE))
    durations_ms = [FRAME_MS] * (len(pictures) - 1) + [LAST_FRAME_MS]
    pictures[0].save(
        path, save_all=True, append_images=pictures[1:], duration=durations_ms, loop=0, optimize=True
    )


def main() -> None:
    made = scene(SEED)
    room = replace(made.looks[0], exposure_drift=0.0, noise=0.5, crf=18)  # a still room keeps the GIF small
    with tempfile.TemporaryDirectory() as folder:
        clip, marked = Path(folder) / "scene.mp4", Path(folder) / "marked.mp4"
        film(made.motions, clip, made.camera, room, SEED, made.looks)
        if failure := gaitwatch(["analyze", str(clip), "--video", str(marked)]):
            sys.exit(failure)
        starts_s, ends_s = zip(*(motion.time_s[[0, -1]] for motion in made.motions), strict=True)
        write_gif(marked, max(starts_s), min(ends_s) - 0.3, Path(__file__).with_suffix(".gif"))


if __name__ == "__main__":
    main()
