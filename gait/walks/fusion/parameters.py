"""The hand-set numbers that join outlines and keypoints. Each was set by eye on real and rendered video."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FusionParameters:
    # Whose outline a silhouette is
    min_overlap_share: float = 0.5  # of either box, inside the other
    stride_s: float = 1.5  # how long a second person in a silhouette spoils it
    max_shared_share: float = 0.2  # of that time's frames
    forget_blob_s: float = 3.0  # after it was last seen
    max_pose_age_s: float = 0.5  # older keypoints say nothing of a silhouette
    pose_silence_s: float = 5.0  # after this, pose's tracks are ended
    max_slant_sine: float = 0.5  # 30°; an outline is read only from the front or back

    # When a walk is closed
    last_evidence_s: float = 3.0  # the wait for a modality, once the person has left or turned
    enough_slices: int = 4  # two strides
    pause_s: float = 20.0  # the wait for more steps, with enough slices
    queue_s: float = 120.0  # and without, as in a queue
    heartbeat_s: float = 10.0  # the alert node takes a long silence for a lost walk
    outline_steps: int = 4  # from this many, the outline's measures are preferred

    # When the stream, and not the walker, is the reason for no verdict
    min_rate_hz: float = 8.0  # below this, a step has under four frames
    stall_s: float = 0.42  # a gap that no stride is judged across
    min_whole_walk_s: float = 3.5  # a first step and two strides
    end_of_stream_s: float = 1.0  # about a step, and the time that it takes to see it

    # Combining the two models' odds, in `verdicts.methods.fused`
    outline_weight: float = 0.85  # the power of its likelihood ratio; 1 would be independent of the joints
    clear_odds: float = 15.0  # the joints' verdict is clear at this, either way
    max_against_clear: float = 1.5  # the factor by which the outline may then move the odds back
    max_against_unclear: float = 1000.0  # the same, against joints that show nothing
    max_kind_factor: float = 3.0  # by which it may favour one abnormal gait
    min_side_share: float = 0.75  # of a limp's probability, for its side to be named


FUSION = FusionParameters()
