"""Any two models of one route on the reference walks, whatever their methods."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from gaitwatch.gait.verdicts.learning.guard import KEPT_SHARE, MOST_NEW_ALERTS
from gaitwatch.gait.verdicts.learning.readings import parts, reads
from gaitwatch.gait.verdicts.learning.reference import reference_walks
from gaitwatch.gait.verdicts.methods.evaluation import judge_walk
from gaitwatch.gait.verdicts.methods.fused import FusedModel
from gaitwatch.gait.verdicts.methods.model import Model
from gaitwatch.gait.verdicts.methods.network_model import NetworkModel

_CLEAR_SEVERITY = 0.6  # milder simulated limps are not expected to alert


@dataclass(frozen=True)
class Tally:
    part: str
    limps: bool
    walks: int
    alerts: int
    standard: int
    """The other model's alerts."""

    @property
    def what(self) -> str:
        return f"alerts on reference {'limps' if self.limps else 'normal walks'}, by the {self.part}"

    def is_worse(self, kept_share: float = KEPT_SHARE) -> bool:
        if self.limps:
            return self.alerts < math.floor(kept_share * self.standard)
        return self.alerts - self.standard > math.ceil(MOST_NEW_ALERTS * self.walks)


def on_reference(model: Model, standard: Model) -> Iterator[Tally]:
    """For each part that both have."""
    own = parts(model)
    for name, other in parts(standard).items():
        walks = reference_walks(model.route) if name in own else []
        seen = [walk for walk in walks if not isinstance(other, NetworkModel) or reads(other, walk.slices)]
        for limps in (True, False) if seen else ():
            group = [
                walk for walk in seen if (walk.severity >= _CLEAR_SEVERITY if limps else not walk.severity)
            ]
            alone = (_alone(name, part) for part in (own[name], other))
            alerts = (sum(judge_walk(each, walk.slices).alerted for walk in group) for each in alone)
            yield Tally(name, limps, len(group), *alerts)


def _alone(name: str, part: Model) -> Model:
    """Deaf to the other part's slices."""
    return {"outline": FusedModel(part, None), "joints": FusedModel(None, part)}.get(name, part)
