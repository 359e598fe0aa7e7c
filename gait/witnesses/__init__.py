"""Outlines and joints are two witnesses to the same steps. This makes one record a person of what both say."""

from gait.witnesses.hearing import Hearing

__all__ = ["Hearing"]
