"""Learning on site: a model and its lessons give the tables, so any lesson can be undone or replayed.

In order: `readings`, `lessons`, `tables`, `bias`, `reference`, `guard`, `teaching`, `comparison`.
"""

from gaitwatch.gait.verdicts.learning.bias import Biases, without_bias
from gaitwatch.gait.verdicts.learning.lessons import Lesson
from gaitwatch.gait.verdicts.learning.teaching import Taught, Teacher

__all__ = ["Biases", "Lesson", "Taught", "Teacher", "without_bias"]
