import numpy as np

from gaitwatch.gait.camera import Scene
from gaitwatch.gait.figures import as_fractions, box_of
from gaitwatch.gait.joints import Joint
from gaitwatch.gait.samples import Keypoints
from gaitwatch.nodes.contract.portraits import Portraits

SIZE = (640, 480)


def person(x):
    count = len(Joint)
    return np.column_stack([np.linspace(x - 40, x + 40, count), np.linspace(100, 400, count), np.ones(count)])


def test_someone_who_has_left_is_shown_where_they_were_last_whole_and_not_their_neighbour():
    portraits, places = Portraits(), {}
    for frame, x in enumerate([*range(400, -1, -50), None, None]):
        people = {2: person(560)} | ({} if x is None else {1: person(x)})
        places[frame] = {track: as_fractions(box_of(points), SIZE) for track, points in people.items()}
        portraits.add(
            Keypoints(time_s=frame / 5, tracks=list(people), points=np.array([*people.values()]), size=SIZE)
        )
        portraits.add(
            Scene(frame / 5, *SIZE, "watching", np.zeros((0, 5)), np.zeros(0), np.zeros(0)), np.array(frame)
        )
    still, box = portraits.of(places[8][1])
    assert still == 6 and box == places[6][1]
    assert portraits.of(places[10][2])[0] == 10
    assert portraits.of([0.4, 0.0, 0.5, 0.1]) == portraits.of(None) == (None, None)
