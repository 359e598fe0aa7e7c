"""Reads the movement itself: windows of raw keypoints, and the small network that scores them.

In order: `window`, `features`, `network`, `slices`.
"""
