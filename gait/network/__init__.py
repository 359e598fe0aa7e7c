"""A discrete two-slice dynamic Bayesian network: its tables, its filter, and learning with fading."""

from gait.network.adaptation import adapt, confine
from gait.network.filtering import Belief, Likelihoods
from gait.network.structure import Network, Node, Table

__all__ = ["Belief", "Likelihoods", "Network", "Node", "Table", "adapt", "confine"]
