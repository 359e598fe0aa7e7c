"""Methods that judge a walk from its slices, on either route: training, storing, filtering and scoring."""

from gait.methods.catalogue import DEFAULT_METHOD, METHODS, train
from gait.methods.features import LabelledWalk
from gait.methods.model import Filter, Model
from gait.methods.storage import completed, load_model, model_from_dict, save_model, shipped_model
from gait.methods.verdict import Judge

__all__ = [
    "DEFAULT_METHOD",
    "METHODS",
    "Filter",
    "Judge",
    "LabelledWalk",
    "Model",
    "completed",
    "load_model",
    "model_from_dict",
    "save_model",
    "shipped_model",
    "train",
]
