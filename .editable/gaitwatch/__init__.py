"""What an editable install puts on the path: the checkout's package, and none of the checkout's other names.

The checkout's top is searched second, for Windows, where git writes the links in gaitwatch/ as plain files.
"""

import importlib.util
import sys
from pathlib import Path

_top = Path(__file__).parents[2]
_spec = importlib.util.spec_from_file_location(
    __name__, _top / "gaitwatch/__init__.py", submodule_search_locations=[str(_top / "gaitwatch"), str(_top)]
)
sys.modules[__name__] = _package = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(_package)
