"""Tracks → straight walks → steps → evidence, for outlines, skeletons and keypoints alike."""
