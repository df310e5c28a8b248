"""`edgxsim replay`."""

import json
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer


def replay(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --data-dir of a venue.")],
    order: Annotated[
        str | None, typer.Option(metavar="ID", help="Only this order: an OrderID or a ClOrdID.")
    ] = None,
    symbol: Annotated[str | None, typer.Option(help="Only this symbol.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="One JSON object a line.")] = False,
) -> None:
    """Replay a journal and print its events. It changes nothing, and the venue may be running."""
    from edgxsim import eventlog, recovery
    from edgxsim.journal import JournalError, segments
    from edgxsim.logs import configure_logs
    from edgxsim.venue import Venue
    from marketdata.feeds import Feeds
    from marketdata.settings import FeedSettings

    configure_logs("console", "warning")
    render = json.dumps if as_json else _line
    try:
        found = segments(folder)
        if not found:
            raise JournalError(f"{folder} holds no journal")
        for segment in found:
            header, records = recovery.read_segment(segment)
            venue = Venue(header.setup, Feeds(FeedSettings()))
            batches = recovery.replay(venue, segment, header, records)
            for entry in eventlog.select(batches, symbol and symbol.upper(), order):
                print(render(entry))
        sys.stdout.flush()
    except JournalError as error:
        typer.echo(f"edgxsim: {error}", err=True)
        raise typer.Exit(2) from None
    except BrokenPipeError:
        # As after `| head`. Python would otherwise complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _line(entry: dict[str, Any]) -> str:
    start = f"{entry.pop('date')} {entry.pop('time')} {entry.pop('event'):<16}"
    return " ".join([start, *(f"{key}={_word(value)}" for key, value in entry.items())])


def _word(value: object) -> str:
    """Quoted and escaped unless it is one plain word, as a client may have written it."""
    text = json.dumps(value)
    return value if isinstance(value, str) and text == f'"{value}"' and " " not in value else text
