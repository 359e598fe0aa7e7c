import numpy as np

from gaitwatch.cli.train import describe
from gaitwatch.gait.verdicts.methods.evaluation import Outcome, summarise
from validation.reliability import rows


def test_honest_probabilities_hold_and_overconfident_ones_do_not():
    rng = np.random.default_rng(0)
    chance = rng.random(2000)
    truth, subjects = rng.random(2000) < chance, [str(n // 4) for n in range(2000)]
    honest = rows(chance, truth, subjects)
    assert sum(row.walks for row in honest) == 2000
    assert sum(row.holds for row in honest) >= len(honest) - 1
    assert not any(row.holds for row in rows(np.where(chance > 0.5, 1.0, 0.01), truth, subjects))


def test_alerts_that_all_come_from_one_person_have_a_wide_interval():
    def report(subject_of):
        return summarise([Outcome(str(subject_of(n)), "normal", "normal", n < 10, None) for n in range(100)])

    one, spread = report(lambda n: n // 10), report(lambda n: n % 10)
    assert one["alerts_on_normal_count"] == [10, 100]
    assert one["alerts_on_normal_interval"][1] > 0.25 > spread["alerts_on_normal_interval"][1]
    assert one["alerts_on_abnormal_interval"] is None
    text = describe(one | {"by_subject": False, "model": "m", "unlabelled": {"walks": 0}})
    assert "10.0%  10 of 100  (95% interval" in text
