"""What skeletons and keypoints share: the way from joints over time to strides.

In order: `parameters`, `resampling`, `swaps`, `series`, `steps`, `steadiness`, `strides`, `features` with
`harmonics`, `measures`, `walk`.
"""
