import numpy as np

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.figures import as_fractions, box_of
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.samples import Keypoints
from gaitwatch.nodes.contract.best_shots import BestShots

SIZE = (640, 480)


def person(x):
    count = len(Joint)
    return np.column_stack([np.linspace(x - 40, x + 40, count), np.linspace(100, 400, count), np.ones(count)])


def test_someone_who_has_left_is_shown_where_they_were_last_whole_and_not_their_neighbour():
    best_shots, places = BestShots(), {}
    for frame, x in enumerate([*range(400, -1, -50), None, None]):
        people = {2: person(560)} | ({} if x is None else {1: person(x)})
        places[frame] = {track: as_fractions(box_of(points), SIZE) for track, points in people.items()}
        best_shots.add(
            Keypoints(time_s=frame / 5, tracks=list(people), points=np.array([*people.values()]), size=SIZE)
        )
        best_shots.add(
            Scene(frame / 5, *SIZE, "watching", np.zeros((0, 5)), np.zeros(0), np.zeros(0)), np.array(frame)
        )
    still, box = best_shots.of(places[8][1])
    assert still == 6 and box == places[6][1]
    assert best_shots.of(places[10][2])[0] == 10
    assert best_shots.of([0.4, 0.0, 0.5, 0.1]) == best_shots.of(None) == (None, None)
