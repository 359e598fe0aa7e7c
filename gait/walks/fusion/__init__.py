"""Fuses a camera's two modalities, outlines and keypoints, so that each person's walk is one record.

In order: `parameters`, `association`, `walk`, `stage`. Nothing is imported here, so that the models can read
`parameters` without loading Numba.
"""
