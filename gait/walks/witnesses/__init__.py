"""Outlines and joints are two witnesses to the same steps. What both say of a person is one record.

In order: `blobs`, `case`, `hearing`.
"""

from gaitwatch.gait.walks.witnesses.hearing import Hearing

__all__ = ["Hearing"]
