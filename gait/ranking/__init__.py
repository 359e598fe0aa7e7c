"""Ranks what separates groups of walks: the HMM F-statistic of Karg, Seiberl, Hoey and Kulić (2013)."""
