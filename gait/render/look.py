"""How a filmed walker and room look, and how badly they are recorded."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

Colour = tuple[float, ...]
"""Blue, green and red, from 0 to 255."""

CarriedObject = Literal["suitcase", "trolley", "pram", "phone", "coat", "bag"]


@dataclass(frozen=True)
class Look:
    girth: float = 1.0
    """The body's thickness; 1 is a slim adult."""
    trouser_width: float = 1.0
    bag_hand: Literal["Left", "Right"] | None = None
    carried: CarriedObject | None = None
    """In or by the right hand, or both."""
    lifelike: bool = False
    """With a face and shading, which a pose network needs in order to tell a front from a back."""
    shirt: Colour = (150, 80, 40)
    trousers: Colour = (70, 50, 45)
    shoes: Colour = (30, 30, 30)
    skin: Colour = (115, 140, 185)
    hair: Colour = (25, 30, 40)
    wall: Colour = (205, 212, 215)
    floor: Colour = (140, 150, 158)
    shadow: float = 0.25
    """The share of light that the walker takes from the floor around their feet."""
    reflection: float = 0.08
    noise: float = 1.5
    """Standard deviation, in grey levels."""
    exposure_drift: float = 0.0
    """The share by which brightness swings over a few seconds."""
    crf: int = 24
    """H.264's rate factor: 18 is near lossless and 35 is blocky."""

    @classmethod
    def random(cls, rng: np.random.Generator) -> "Look":
        """Any build and clothes in any room. One shirt in six is close to the colour of the wall."""

        def colour(darkest: float, lightest: float, tint: float) -> Colour:
            return tuple(np.clip(rng.uniform(darkest, lightest) + rng.normal(0, tint, 3), 0, 255).tolist())

        wall = colour(160, 225, 6)
        like_wall = tuple((np.array(wall) - rng.uniform(5, 30)).tolist())
        return cls(
            girth=rng.uniform(0.85, 1.3),
            trouser_width=rng.uniform(0.95, 1.3),
            shirt=like_wall if rng.random() < 1 / 6 else colour(20, 170, 35),
            trousers=colour(20, 90, 12),
            shoes=colour(215, 245, 4) if rng.random() < 1 / 3 else colour(15, 60, 6),
            skin=tuple((np.array(cls.skin) * rng.uniform(0.45, 1.1)).tolist()),
            hair=colour(15, 70, 6),
            wall=wall,
            floor=colour(115, 175, 6),
            shadow=rng.uniform(0.05, 0.4),
            reflection=rng.uniform(0, 0.15),
            noise=rng.uniform(0.5, 3),
            exposure_drift=rng.uniform(0, 0.06),
            crf=int(rng.integers(20, 31)),
        )
