import gaitwatch
from validation.outlines import approaches, other_video, score


def test_real_approaches_are_judged_timed_and_never_alerted_on(real_data):
    figures = score(list(approaches(real_data, "as filmed")))
    assert (figures["toward_judged"], figures["alerts"]) == (10, 0)
    assert figures["cadence_error_spm"] <= 3
    assert figures["toward_normal"] >= 9


def test_approaches_at_half_size_raise_no_alert(real_data):
    assert score(list(approaches(real_data, "half size")))["alerts"] == 0


def test_video_in_which_nobody_limps_raises_no_alert(real_data):
    paths = other_video(real_data)
    assert len(paths) == 5
    assert not [path.name for path in paths for record in gaitwatch.analyze(path) if record["alert"]]
