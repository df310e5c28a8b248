"""The `edgxsim` command. Only the subcommand asked for is imported, so that each starts quickly."""

import sys
from importlib import import_module
from typing import Annotated

import typer

COMMANDS = ("serve", "run", "ctl", "listen", "certify", "replay", "init")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"edgxsim {version('edgxsim')}")
        raise typer.Exit


def _edgxsim(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Simulate the EDGX equities exchange of 2014-2016: FIX 4.2 in, PITCH and the tape out."""


def main() -> None:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_edgxsim)
    for name in [word for word in sys.argv[1:2] if word in COMMANDS] or COMMANDS:
        app.command(name)(getattr(import_module(f"edgxsim.commands.{name}"), name))
    try:
        sys.exit(app(sys.argv[1:] or ["--help"], prog_name="edgxsim", standalone_mode=False))
    except typer.TyperException as error:
        typer.echo(f"edgxsim: {' '.join(error.format_message().split())}", err=True)
        sys.exit(2)
