"""Why a walk cannot be judged. The words go into the walk record, and stay as they are."""

TOO_FEW_STEPS = "too few steps"
CUT_OFF = "cut off by the frame"
OCCLUDED = "occluded"
NOT_FRONTAL = "not frontal"
TOO_FAR = "too far away"
UNSTEADY = "not walking steadily"
UNCLEAR = "unclear silhouette"
CAMERA_MOVED = "camera moved"
FRAMES_DROPPED = "frames dropped"
LOW_FRAME_RATE = "low frame rate"
NOT_ON_FOOT = "not on foot"
RUNNING = "running"
NO_TIME = "no time for pose"
POOR_TRACKING = "poor tracking"
TURNING = "turning"
MISSING_FRAMES = "too many missing frames"
NO_STEADY_STRIDE = "no steady stride"

IN_CAMERA_WORDS = {MISSING_FRAMES: OCCLUDED, NO_STEADY_STRIDE: UNSTEADY}
"""A camera's records use the outline's words, whichever modality gave the reason."""

ADVICE = {
    TOO_FEW_STEPS: "Aim the camera at 3 m or more of straight walking.",
    CUT_OFF: "Tilt the camera, or widen its view, until head and feet are both in the picture.",
    OCCLUDED: "Watch a stretch where people walk one at a time, or mount the camera higher.",
    NOT_FRONTAL: "Move the camera to within 15 degrees of the line that people walk along.",
    TOO_FAR: "Zoom in until people are at least a fifth of the picture's height.",
    UNSTEADY: "Watch a stretch where people do not stop, queue or turn.",
    UNCLEAR: "Light the floor evenly, and put screens and doors in an ignore zone.",
    CAMERA_MOVED: "Fix the camera firmly, and switch off its stabilisation and patrol.",
    FRAMES_DROPPED: "Keep 12 frames a second or more: check the network and the machine's load.",
    LOW_FRAME_RATE: "Set the camera to 15 frames a second or more. For slow motion, give slow_motion.",
    NO_TIME: "Give this machine fewer cameras or more cores, or raise supervisor.workers.",
}
