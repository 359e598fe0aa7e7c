"""What a site has learnt. The journal holds lessons, and states that list them; the tables are derived.

In order: `lessons`, `states`, `bases`, `upgrades`, `thresholds`, `derivation`, `controls`. A running site
adds `bias_monitor` and `learner`.
"""

from gaitwatch.nodes.alert.learning.controls import Learning, forget_lessons

__all__ = ["Learning", "forget_lessons"]
