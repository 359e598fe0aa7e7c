"""From streams of skeletons to evidence: gait events, measures and one slice a step."""

from gaitwatch.gait.walks.skeletons.tracks import SkeletonWalks, evidence_of

__all__ = ["SkeletonWalks", "evidence_of"]
