"""Records on a terminal."""

import json
import sys
from typing import Any

Record = dict[str, Any]


def print_record(record: Record, as_json: bool) -> None:
    print(json.dumps(record) if as_json else describe(record), flush=True)


def print_event(kind: str, record: Record, as_json: bool) -> None:
    """For demo, replay and analyze, whose JSON is one finished walk a line."""
    if kind == "walk" or (kind == "alert" and not as_json):
        print_record(record, as_json)


def note(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def addresses(console: str, alerts: str, tls: bool = False) -> str:
    return f"Console: {'https' if tls else 'http'}://{console}/  Alerts: {alerts}"


def describe(record: Record) -> str:
    source = record["source"]
    if "state" in record:
        return f"status {source}: {record['state']}" + (f" ({record['detail']})" if record["detail"] else "")
    gait = record["gait"].replace("_", " ")
    if not record["finished"]:
        why = "".join(f"; {line}" for line in record["evidence"][:1])
        abnormal = 1 - record["probabilities"]["normal"]
        what = f"{gait} at {record['end_s']:.1f} s ({abnormal:.0%} not normal{why})"
        return f"ALERT  {source}: {what}  id {record['id']}"
    verdict = f"{gait} ({record['reason'] or format(record['probabilities'][record['gait']], '.0%')})"
    parts = [
        verdict,
        f"{record['direction'].replace('_', ' ')} {record['start_s']:.1f}-{record['end_s']:.1f} s",
    ]
    if cadence := record["measures"].get("cadence_spm"):
        parts.append(f"{cadence:.0f} steps/min")
    if record.get("withheld"):
        parts.append("would alert, but is on trial")
    return f"walk   {source}: {', '.join(parts)}"
