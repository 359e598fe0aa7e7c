"""The HMM F-statistic as a filter that chooses features, which Karg et al. (2013) propose in section V."""

from collections.abc import Sequence

from gaitwatch.gait.ranking.strides import Stride
from gaitwatch.gait.ranking.study import rank_strides
from gaitwatch.gait.verdicts.methods.evaluation import Selection
from gaitwatch.gait.verdicts.methods.features import LabelledWalk, feature_names, sideless


def by_rank(strides: Sequence[Stride], keep: int) -> Selection:
    """Keeps the features made from the `keep` best signals, on either side, and those made from none.

    A feature is made from the longest signal whose name is part of its own. Only the strides of the subjects
    in the walks that are given are ranked, so a held-out subject has no say.
    """

    def select(walks: list[LabelledWalk]) -> list[str]:
        subjects = {walk.subject for walk in walks}
        ranking = rank_strides([stride for stride in strides if stride.subject in subjects])
        signals = list(dict.fromkeys(sideless(each.parameter) for each in ranking.ranked))

        def wanted(feature: str) -> bool:
            sources = [signal for signal in signals if f"_{signal}_" in f"_{feature}_"]
            return not sources or max(sources, key=len) in signals[:keep]

        return [name for name in feature_names(walks) if wanted(name)]

    return select
