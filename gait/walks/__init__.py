"""Tracks → straight walks → steps → evidence, for outlines, skeletons and keypoints alike.

Read `track`, `walk`, `step` and `reasons` first. `outlines`, `skeletons` and `keypoints` each build on those,
and none on another. In each, a file of the same name has the same job:

    parameters holds the numbers that were set by hand
    tracks     follows everyone in a stream
    track      follows one person, and says why if they never make a walk
    strides    decides which strides may be judged
    features   turns one into a slice, for a model
    measures   gives the figures for a record
    walk       gathers both into evidence

`joints` is what skeletons and keypoints share, and `fusion` joins a camera's outlines and keypoints.
`stick_figures` and `cycles` prepare a walk to be shown.
"""
