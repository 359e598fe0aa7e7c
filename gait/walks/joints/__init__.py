"""What skeletons and keypoints share: the way from joints over time to strides.

In order: `resampling`, `posture`, `steps`, `steadiness`, `strides`, `features` with `harmonics`, `measures`,
`walk`.
"""
