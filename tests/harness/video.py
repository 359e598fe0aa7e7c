from gaitwatch.nodes.acquire.pace import Pace
from gaitwatch.nodes.acquire.video import play_video
from gaitwatch.nodes.contract.settings import SourceSettings


def read_video(path, fps=None):
    """Every frame that can be decoded."""
    return play_video(SourceSettings(name="clip", url=str(path), fps=fps, doze=False), Pace())
