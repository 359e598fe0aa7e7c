"""Evidence → probabilities, a verdict and its findings.

In order: `dbn`, the network inside a model; `methods`, the models; `findings`, which explain a verdict.
"""
