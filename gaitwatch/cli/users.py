"""user add, remove and list."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gaitwatch.gait.errors import InputError

user = typer.Typer(help="Add, remove or list the console's users.", rich_markup_mode=None)
Name = Annotated[str, typer.Argument(metavar="NAME")]
SiteFile = Annotated[Path, typer.Option("--config", help="The site's TOML file.")]
_SITE = Path("site.toml")


@user.command()
def add(
    name: Name,
    role: Annotated[str, typer.Option(help="viewer, or operator to act on walks too.")] = "viewer",
    config: SiteFile = _SITE,
) -> None:
    """Add a user, or set a new password and role. The password is asked for, or read from a pipe."""
    from gaitwatch.site.console.users import add_user

    if role not in ("viewer", "operator"):
        raise InputError(f"--role {role} is unknown; choose viewer or operator")
    path = _users_file(config)
    if sys.stdin.isatty():
        password = typer.prompt("Password", hide_input=True, confirmation_prompt=True)
    else:
        password = sys.stdin.readline().rstrip("\r\n")
    add_user(path, name, "operator" if role == "operator" else "viewer", password)
    print(f"{name} may log in as {role}")


@user.command()
def remove(name: Name, config: SiteFile = _SITE) -> None:
    """Remove a user, which logs them out."""
    from gaitwatch.site.console.users import remove_user

    remove_user(_users_file(config), name)
    print(f"{name} is removed")


@user.command("list")
def list_users(config: SiteFile = _SITE) -> None:
    """Print each user's role and name."""
    from gaitwatch.site.console.users import read_users

    for name, each in read_users(_users_file(config)).items():
        print(f"{each.role:<9}{name}")


def _users_file(config: Path) -> Path:
    from gaitwatch.nodes.contract.settings.file import load_config

    if path := load_config(config).console.users_file:
        return path
    raise InputError(f'{config}: names no file of users; put users_file = "users.json" under [console]')
