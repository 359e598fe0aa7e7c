import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=20, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings, which is not part of the project."""
    folder = os.environ.get("GAITWATCH_DATA")
    if not folder:
        pytest.skip("set GAITWATCH_DATA to the folder of real recordings (docs/development.md)")
    return Path(folder).resolve()
