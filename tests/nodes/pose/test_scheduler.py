from gaitwatch.nodes.pose.admission import Admission


def served(admission, source, from_s, to_s, lag_s, mid_walk=False):
    times_s = [tenth / 10 for tenth in range(round(10 * from_s), round(10 * to_s))]
    return {admission.admits(source, now_s, lag_s, mid_walk) for now_s in times_s}


def test_a_spell_of_motion_is_served_whole_or_not_at_all():
    admission = Admission()
    assert served(admission, "early", 0, 1, 0.1) == served(admission, "early", 1, 5, 1.5) == {True}
    assert served(admission, "late", 0, 1, 1.5) == served(admission, "late", 1, 5, 0.1) == {False}
    assert served(admission, "late", 7, 9, 0.1) == {True}


def test_sources_that_are_never_still_change_places_but_not_in_mid_walk():
    admission = Admission()
    assert served(admission, "a", 0, 1, 0.1) == served(admission, "a", 1, 15, 1.5, mid_walk=True) == {True}
    assert served(admission, "a", 15, 16, 1.5) == served(admission, "a", 16, 24, 0.1) == {False}
    assert served(admission, "a", 24, 27, 0.1) == {False, True}


def test_in_dire_straits_the_newest_goes_but_never_the_last():
    admission = Admission()
    assert admission.admits("old", 0.0, 0.1, True) and admission.admits("new", 0.2, 0.1, True)
    assert not admission.admits("new", 0.4, 2.8, True)
    assert served(admission, "old", 0.5, 5, 2.8, mid_walk=True) == {True}
