import sys
from unittest.mock import Mock

import cv2
import pytest

from gaitwatch.nodes.acquire.node import AcquireNode
from gaitwatch.nodes.acquire.usb_camera import read_camera
from gaitwatch.nodes.contract.settings import SourceSettings


def test_a_camera_that_is_not_there_is_named(tmp_path):
    with pytest.raises(ConnectionError, match="no such camera"):
        next(read_camera(SourceSettings(name="desk", url=f"camera:{tmp_path}/video0")))


def test_macos_is_asked_for_the_camera_before_any_thread_opens_it(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(cv2, "VideoCapture", capture := Mock())
    AcquireNode([SourceSettings(name="door", url="clip.mp4")], "run")
    capture.assert_not_called()
    AcquireNode([SourceSettings(name="desk", url="camera:1")], "run")
    capture.return_value.release.assert_called_once()
