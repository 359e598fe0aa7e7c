"""A discrete two-slice dynamic Bayesian network: its tables, its filter, and learning with fading.

In order: `structure`, `filtering`, `adaptation`, `interchange`.
"""

from gaitwatch.gait.verdicts.dbn.adaptation import adapt, confine
from gaitwatch.gait.verdicts.dbn.filtering import Belief, Likelihoods
from gaitwatch.gait.verdicts.dbn.structure import Network, Node, Table

__all__ = ["Belief", "Likelihoods", "Network", "Node", "Table", "adapt", "confine"]
