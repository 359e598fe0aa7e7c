"""The science, in the order that data flows. Knows no socket.

    files | silhouette, pose  →  walks  →  verdicts

`files` reads joints from disk; `silhouette` and `pose` find outlines and keypoints in pictures. They hand on
what `samples` and `camera` define, and `walks` hands on `evidence`.
Off that path, `ranking` compares groups of walks, `simulator` makes walks up, and `render` films them.
"""
