"""Outlines and joints are two witnesses to the same steps. What both say of a person is one record."""

from gait.witnesses.hearing import Hearing

__all__ = ["Hearing"]
