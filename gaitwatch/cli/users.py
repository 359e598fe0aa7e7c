"""user add, remove and list."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from gaitwatch.gait.errors import InputError

if TYPE_CHECKING:
    from gaitwatch.nodes.contract.settings import Config

user = typer.Typer(help="Add, remove or list the console's users.", rich_markup_mode=None)
Name = Annotated[str, typer.Argument(metavar="NAME")]
SiteFile = Annotated[Path, typer.Option("--config", help="The site's TOML file.")]
_SITE = Path("site.toml")


@user.command()
def add(
    name: Name,
    role: Annotated[
        str | None,
        typer.Option(help="viewer, as a new user is; operator, to act on walks; admin, to configure."),
    ] = None,
    config: SiteFile = _SITE,
) -> None:
    """Add a user, or set a new password, and with --role a new role.

    The password is asked for, or read from a pipe.
    """
    from gaitwatch.site.console.users import Role, add_user

    if role not in (None, "viewer", "operator", "admin"):
        raise InputError(f"--role {role} is unknown; choose viewer, operator or admin")
    site, path = _site(config)
    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    with _audited(site):
        role = add_user(path, name, cast("Role | None", role), password)
    print(f"{name} may log in as {role}")


@user.command()
def remove(name: Name, config: SiteFile = _SITE) -> None:
    """Remove a user, which logs them out."""
    from gaitwatch.site.console.users import remove_user

    site, path = _site(config)
    with _audited(site):
        remove_user(path, name)
    print(f"{name} is removed")


@user.command("list")
def list_users(config: SiteFile = _SITE) -> None:
    """Print each user's role and name."""
    from gaitwatch.site.console.users import read_users

    for name, each in read_users(_site(config)[1]).items():
        print(f"{each.role:<9}{name}")


@contextlib.contextmanager
def _audited(site: "Config") -> Iterator[None]:
    from gaitwatch.site.console.changes import UNKNOWN_EDITOR, audit_users

    audit_users(site, UNKNOWN_EDITOR)
    yield
    audit_users(site, None)


def _site(config: Path) -> tuple["Config", Path]:
    from gaitwatch.nodes.contract.settings.file import load_config

    site = load_config(config)
    if path := site.console.users_file:
        return site, path
    raise InputError(f'{config}: names no file of users; put users_file = "users.json" under [console]')
