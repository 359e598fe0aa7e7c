"""Loads pykinect2's COM definitions, which as published cannot be imported by a current 64-bit Python.

They are fixed in memory, so site-packages stays as it was installed. pykinect2's own runtime is not used:
it calls functions that Python and NumPy have dropped, and it hides the sensor's timestamps.
"""

import ctypes
import importlib
import importlib.util
import re
import sys
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from gaitwatch.gait.errors import InputError

_FIXES = {
    r"^assert sizeof\(tagSTATSTG\).*$": "",  # the 32-bit size
    r"^from comtypes import _check_version.*$": "",  # fails with every current comtypes
    r"^INT_PTR = c_int\b": "INT_PTR = c_ssize_t",
}
_NEEDS = (
    "Windows, the Kinect for Windows Runtime 2.0 and the kinect extra "
    '(in gaitwatch\'s folder, run: pip install ".[kinect]")'
)


def patch_source(source: str) -> str:
    for fault, fix in _FIXES.items():
        source = re.sub(fault, fix, source, flags=re.MULTILINE)
    return source


@cache
def load_driver() -> ModuleType:
    """pykinect2.PyKinectV2. Raises InputError, saying what is needed, where it cannot work."""
    if not hasattr(ctypes, "WinDLL"):
        raise InputError(f"kinect: needs {_NEEDS}; on {sys.platform}, use a recording or a skeleton table")
    package = importlib.util.find_spec("pykinect2")
    if package is None or not package.submodule_search_locations:
        raise InputError(f"kinect: pykinect2 is not installed; it needs {_NEEDS}")
    path = Path(package.submodule_search_locations[0]) / "PyKinectV2.py"
    driver = ModuleType("PyKinectV2")
    try:
        importlib.import_module("comtypes.hresult")  # the definitions use it without importing it
        exec(compile(patch_source(path.read_text(encoding="latin-1")), path, "exec"), driver.__dict__)
    except (ImportError, OSError) as error:
        raise InputError(f"kinect: the driver cannot be loaded ({error}); it needs {_NEEDS}") from error
    return driver


def default_sensor(driver: ModuleType) -> Any:
    sensor = ctypes.POINTER(driver.IKinectSensor)()
    driver.DefaultKinectSensor._GetDefaultKinectSensorProto(ctypes.byref(sensor))
    return sensor
