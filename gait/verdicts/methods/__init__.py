"""Methods that judge a walk from its slices, on either route: training, storing, filtering and scoring.

In order: `model`, `verdict`, `features`, `network_model`. The default method is `graded`, with its `levels`,
`normal_range` and `architectures`: `scores`, `mlp` and `blended`. `kozlow` and `classifiers` are the others.
Then `fused`, `views`, `catalogue`, `storage` with `legacy`, and `evaluation`.
"""

from gaitwatch.gait.verdicts.methods.catalogue import DEFAULT_METHOD, METHODS, train
from gaitwatch.gait.verdicts.methods.features import LabelledWalk
from gaitwatch.gait.verdicts.methods.model import Filter, Model
from gaitwatch.gait.verdicts.methods.storage import (
    load_model,
    model_from_dict,
    save_model,
    shipped_model,
    with_shipped_parts,
)
from gaitwatch.gait.verdicts.methods.verdict import Judge

__all__ = [
    "DEFAULT_METHOD",
    "METHODS",
    "Filter",
    "Judge",
    "LabelledWalk",
    "Model",
    "load_model",
    "model_from_dict",
    "save_model",
    "shipped_model",
    "train",
    "with_shipped_parts",
]
