"""The command line. Each command imports the API only when it runs, so that --help is quick."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from rfbench.cli import analysing, measuring
from rfbench.cli.endings import leave
from rfbench.cli.options import Json
from rfbench.cli.terminal import show, show_json

app = typer.Typer(
    help="RF measurement automation. A plan, bench, scene or limit is a path or a shipped name.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(measuring.app)
app.add_typer(analysing.app)

_UNLISTED = ("name", "title", "abilities", "note")


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib import metadata

        show(f"rfbench {metadata.version('rfbench')}")
        leave(0)


@app.callback()
def options(
    plugin: Annotated[
        list[Path] | None,
        Option(envvar="RFBENCH_PLUGINS", metavar="FILE", help="A Python file with drivers or procedures of your own."),
    ] = None,
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    for file in plugin or []:
        from rfbench import api

        api.load_plugin(file)


@app.command()
def init(folder: Path) -> None:
    """Copy the shipped files, ready to edit."""
    from rfbench import api

    show(f"Copied {len(api.init(folder))} files to {folder}. Files that were there already are unchanged.")


@app.command("list")
def list_all(as_json: Json = False) -> None:
    """List the procedures, drivers, limits, benches, plans and scenes."""
    from rfbench import api

    catalogue = api.catalogue()
    if as_json:
        show_json(catalogue)
        return
    for kind, entries in catalogue.items():
        show(kind.capitalize())
        for entry in entries:
            facts = entry | entry.get("abilities", {})
            details = [f"{key}: {_in_words(value)}" for key, value in facts.items() if value and key not in _UNLISTED]
            show(f"  {entry['name']:<24} {entry['title']}" + (f" ({'; '.join(details)})" if details else ""))
    show("No driver has been tried on hardware.")


@app.command()
def schema(kind: Annotated[str, Argument(help="bench, plan, scene or study.")]) -> None:
    """Print a JSON Schema, for editors."""
    from rfbench import api

    show_json(api.schema(kind))


def _in_words(value: object) -> str:
    return ", ".join(value) if isinstance(value, list) else str(value)
