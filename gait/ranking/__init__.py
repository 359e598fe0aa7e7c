"""Ranks what separates groups of walks: the HMM F-statistic of Karg, Seiberl, Hoey and Kulić (2013).

In order: `strides`, `units`, `hmm`, `statistic`, `study`, `report`. `selection` puts it to use in training.
"""
