"""`edgxsim run`."""

from pathlib import Path
from typing import Annotated

import typer

from edgxsim.conformance.errors import ScriptError
from edgxsim.conformance.options import (
    FixOption,
    HtmlOption,
    JunitOption,
    TokenOption,
    exit_if_unable,
)


def run(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(help=".fix and .def files, or folders. Default: the built-in suite."),
    ] = None,
    keyword: Annotated[
        str, typer.Option("-k", metavar="TEXT", help="Only if the title or file name has this.")
    ] = "",
    venue: Annotated[
        str | None, typer.Option(metavar="URL", help="Use this running venue, and reset it.")
    ] = None,
    token: TokenOption = None,
    fix: FixOption = None,
    pitch: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Likewise, its PITCH TCP port.")
    ] = None,
    tape: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Likewise, its tape TCP port.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Configure the venue that this starts.")
    ] = None,
    patterns: Annotated[
        Path | None, typer.Option(metavar="FILE", help="QuickFIX's fields.fmt, for .def scripts.")
    ] = None,
    timeout: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", min=0.01, max=86_400, help="The longest wait for what may yet come."
        ),
    ] = 10,
    junit: JunitOption = None,
    html: HtmlOption = None,
) -> None:
    """Run conformance scripts. Exits 0 if all passed, 1 if any failed, 2 if they could not run."""
    from edgxsim.conformance.link import parse_address
    from edgxsim.conformance.loading import SUITE, load
    from edgxsim.conformance.quickfix import DEFAULT_PATTERNS, read_patterns
    from edgxsim.conformance.reports.reporter import Reporter
    from edgxsim.conformance.runner import Target, run_all

    with exit_if_unable():
        scripts = [
            script
            for script in load(paths or [SUITE])
            if keyword.lower() in f"{script.path.name}\n{script.title}".lower()
        ]
        if not scripts:
            raise ScriptError(f"no scenario has {keyword!r} in its title or file name")
        services = {"fix": fix, "pitch": pitch, "tape": tape}
        mapped = {name: parse_address(text) for name, text in services.items() if text}
        field_patterns = read_patterns(patterns) if patterns else DEFAULT_PATTERNS
        reporter = Reporter("edgxsim conformance", scripts, junit, html)
        run_all(scripts, Target(venue, token, mapped, config, timeout), field_patterns, reporter)
    raise typer.Exit(0 if reporter.all_passed else 1)
