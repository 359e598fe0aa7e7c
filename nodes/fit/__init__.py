"""fit: outlines, keypoints or skeletons → straight walks, and evidence for each step."""
