import pytest

from gaitwatch.gait.errors import InputError
from gaitwatch.gait.pose.runtime import Runtime


@pytest.mark.parametrize("delegate", ["libabsent.so", "libm.so.6"])
def test_a_missing_or_wrong_delegate_is_one_clear_error(delegate):
    with pytest.raises(InputError, match=f"{delegate}: LiteRT cannot load"):
        Runtime(b"", delegate)
