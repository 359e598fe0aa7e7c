"""Times as people note them. One that could mean two things is refused."""

import contextlib
import re
import warnings
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from zoneinfo import ZoneInfo

from dateutil import parser, tz

from gaitwatch.gait.errors import InputError
from gaitwatch.verify.walks import EARLIEST_DATE_S, Span

_SECONDS = re.compile(r"(\d+(?:[.,]\d+)?) ?s?")
_ELAPSED = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)")
_TIME_OF_DAY = re.compile(r"\d:\d\d(:\d\d)?")
_NO_DAYS = (datetime(2000, 1, 1), datetime(2004, 3, 3))
"""A part of a date is missing if parsing gives each of these defaults' own."""
_MINUTE_S = 60.0
_EXAMPLE = "write it as 2026-12-21 10:15:30"


@dataclass(frozen=True)
class Calendar:
    zone: tzinfo
    day: date | None = None
    """Of a time that names none."""

    def span(self, text: str, began_s: float | None = None) -> Span:
        """A time with no seconds is its whole minute. `began_s` is the start of the lane's footage."""
        time_s = None
        if number := _SECONDS.fullmatch(text):
            time_s = float(number[1].replace(",", "."))
        elif began_s is not None and began_s < EARLIEST_DATE_S:
            if not (elapsed := _ELAPSED.fullmatch(text)):
                raise InputError(f"the clip has no date, and the time is {text!r}; give seconds, or --start")
            hours, minutes, seconds = (float(part.replace(",", ".")) for part in elapsed.groups("0"))
            time_s = 3600 * hours + 60 * minutes + seconds
        if time_s is not None and time_s < EARLIEST_DATE_S:
            if began_s is None:
                raise InputError(f"{text!r} is no time of day; {_EXAMPLE}")
            time_s += began_s
        return self._dated(text) if time_s is None else (time_s, time_s)

    def _dated(self, text: str) -> Span:
        if not (clock := _TIME_OF_DAY.search(text)):
            raise InputError(f"{text!r} is no time of day; {_EXAMPLE}")
        moment, day = _parse(text)
        if not (day := day or self.day):
            raise InputError(f"{text!r} has no date, and there is more than one day; add it, or give --date")
        moment = datetime.combine(day, moment.timetz())
        if moment.tzinfo is None:
            moment = moment.replace(tzinfo=self.zone)
            if tz.datetime_ambiguous(moment) or not tz.datetime_exists(moment):
                raise InputError(f"the clocks changed at {text!r}; add its offset, such as +01:00")
        return moment.timestamp(), moment.timestamp() + (0 if clock[1] else _MINUTE_S)


def zone_named(name: str | None) -> tzinfo:
    """This machine's, by default."""
    try:
        return ZoneInfo(name) if name else tz.tzlocal()
    except (KeyError, ValueError, OSError):
        raise InputError(f"{name!r} is no time zone; give one such as Europe/Berlin, or UTC") from None


def parse_day(text: str) -> date:
    if not (day := _parse(text)[1]):
        raise InputError(f"{text!r} is no date; write it as 2026-12-21")
    return day


def _parse(text: str) -> tuple[datetime, date | None]:
    # No country writes the day second after a year, or second between dots.
    orders = [False] if re.search(r"\d{4}[-/.]\d", text) else [True] if _is_dotted(text) else [False, True]
    with (
        contextlib.suppress(ValueError, ArithmeticError, parser.UnknownTimezoneWarning),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("error", parser.UnknownTimezoneWarning)
        found = [[parser.parse(text, default=day, dayfirst=first) for day in _NO_DAYS] for first in orders]
        moment, other = found[0]
        moment.utcoffset()
        if [moment.date(), other.date()] == [day.date() for day in _NO_DAYS]:
            return moment, None
        if moment == other and found[0] == found[-1]:
            return moment, moment.date()
    raise InputError(f"{text!r} cannot be read, or could be more than one date; {_EXAMPLE}")


def _is_dotted(text: str) -> bool:
    return bool(re.search(r"\d\.\d\d?\.\d\d", text))
