"""Puts changes to the console's users on the record, whoever made them and however."""

import contextlib
from pathlib import Path

from gaitwatch.gait.errors import InputError
from gaitwatch.nodes.alert.journal import FAULTS, Journal
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.audit import Facts, mark, record_changes
from gaitwatch.site.console.users import read_users

UNKNOWN_EDITOR = "(found in the file)"


def audit_users(config: Config, who: str | None) -> None:
    """What cannot be recorded now is found when the site next looks at the file."""
    assert config.console.users_file
    with contextlib.suppress(InputError, *FAULTS), Journal(config.journal_path, create=False) as journal:
        record_changes(journal, "users", _user_facts(config.console.users_file), who)


def _user_facts(path: Path) -> Facts:
    facts: Facts = {}
    for name, user in read_users(path).items():
        facts |= {name: user.role, f"{name}'s password": mark(user.hash)}
    return facts
