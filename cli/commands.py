"""The commands. Each imports the API only when it runs, so that --help is quick."""

import contextlib
import functools
import itertools
import json
import signal
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer
from typer import Argument, Option

from rfbench.cli.options import (
    Bench,
    Columns,
    Distance,
    Files,
    FrequencyUnit,
    ImportSettings,
    Json,
    Kind,
    Lab,
    Lang,
    Logo,
    OperatorName,
    OtherBench,
    OtherLimit,
    Plan,
    Replay,
    Scene,
    Settings,
    Template,
    Unit,
    import_options,
    key_values,
)
from rfbench.cli.terminal import Terminal, show, show_json
from rfbench.core.errors import InputError, InstrumentError, RfbenchError
from rfbench.core.operator import say

if TYPE_CHECKING:
    from rfbench.api import Result

app = typer.Typer(
    help="RF measurement automation. A plan, bench, scene or limit is a path or a shipped name.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
sim = typer.Typer(help="Simulated instruments.", no_args_is_help=True, rich_markup_mode=None)
app.add_typer(sim, name="sim")

_UNLISTED = ("name", "title", "abilities", "note")
_EXIT_STATUS = {"pass": 0, "none": 0, "fail": 1, "inconclusive": 4}


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from importlib import metadata

        show(f"rfbench {metadata.version('rfbench')}")
        _exit(0)


@app.callback()
def options(
    plugin: Annotated[
        list[Path] | None,
        Option(envvar="RFBENCH_PLUGINS", help="A Python file with drivers or procedures of your own."),
    ] = None,
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    for file in plugin or []:
        from rfbench import api

        api.load_plugin(file)


@app.command()
def demo(out: Annotated[Path, Option(help="The folder for the run and the report.")] = Path("demo")) -> None:
    """Rehearse a booster's leakage scan and write a report."""
    from rfbench import api
    from rfbench.core.shipped import shipped

    path = _unused(out, "booster", ".run")
    plan, bench = shipped("plan")["booster-3axis"], shipped("bench")["chamber"]
    result = _measure(lambda **watchers: api.rehearse(plan, bench, out=path, **watchers), as_json=False)
    show(f"{result}\nReport: {api.report(result, out=out / 'report.html').resolve()}")


@app.command()
def init(folder: Path) -> None:
    """Copy the shipped benches, plans, scenes and limits, ready to edit."""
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
def check(plan: Plan, bench: Bench, settings: Settings = None) -> None:
    """Validate a plan against a bench. Touches no instrument."""
    from rfbench import api

    show(f"OK: {api.check(plan, bench, overrides=key_values(settings))}")


@app.command()
def run(
    plan: Plan,
    bench: Bench,
    out: Annotated[Path, Option(help="The new run file.")],
    simulated: Annotated[bool, Option("--sim", help="Rehearse on simulated instruments.")] = False,
    scene: Scene = None,
    replay: Replay = None,
    settings: Settings = None,
    operator: OperatorName = "",
    as_json: Json = False,
) -> None:
    """Measure, or rehearse with --sim."""
    from rfbench import api

    if scene is not None and not simulated:
        raise InputError("--scene is for dry runs. Add --sim, or leave --scene out to use the real instruments.")
    options: dict[str, Any] = {"out": out, "overrides": key_values(settings)}
    if operator:
        options["overrides"]["operator"] = json.dumps(operator, ensure_ascii=False)  # quoted, as it is read as YAML
    start: Callable[..., Result] = api.run
    if simulated or replay:
        start = functools.partial(api.rehearse, scene=scene, replay=replay)
    _conclude(_measure(lambda **watchers: start(plan, bench, **options, **watchers), as_json), as_json)


@app.command()
def resume(
    run: Path,
    bench: Annotated[str | None, Option(help="Take new addresses from this bench.")] = None,
    as_json: Json = False,
) -> None:
    """Finish a run that was cut short."""
    from rfbench import api

    _conclude(_measure(lambda **watchers: api.resume(run, bench=bench, **watchers), as_json), as_json)


@app.command()
def doctor(
    bench: Bench,
    simulated: Annotated[bool, Option("--sim", help="Try simulated instruments.")] = False,
    replay: Replay = None,
    out: Annotated[Path | None, Option(help="The transcript to write; by default a new one in this folder.")] = None,
    as_json: Json = False,
) -> None:
    """Connect, and try every harmless command that the drivers use."""
    from rfbench import api

    out = out or _unused(Path(), "doctor", ".jsonl")
    diagnosis = api.doctor(bench, out=out, simulated=simulated, replay=replay)
    if as_json:
        show_json(diagnosis.summary())
    else:
        show(f"{diagnosis}\nTranscript: {out}")
    _exit(0 if diagnosis.is_healthy else InstrumentError.exit_status)


@app.command()
def safe(bench: Bench) -> None:
    """Switch sources off, stop motion and set attenuators to their maximum."""
    from rfbench import api

    show(f"Safe: {', '.join(api.make_safe(bench)) or 'the bench has nothing to make safe'}.")


@app.command()
def analyze(
    files: Files,
    kind: Kind = None,
    bench: OtherBench = None,
    limit: OtherLimit = None,
    distance: Distance = None,
    unit: Unit = None,
    frequency_unit: FrequencyUnit = None,
    columns: Columns = None,
    settings: ImportSettings = None,
    as_json: Json = False,
) -> None:
    """Judge runs, analyzer exports and hand-kept logs."""
    options = import_options(settings, columns, distance=distance, unit=unit, frequency_unit=frequency_unit)
    _conclude(_analyze(files, kind, bench, limit, options), as_json)


@app.command()
def report(
    files: Files,
    out: Annotated[Path, Option(help="The HTML file to write.")],
    kind: Kind = None,
    bench: OtherBench = None,
    limit: OtherLimit = None,
    distance: Distance = None,
    unit: Unit = None,
    frequency_unit: FrequencyUnit = None,
    columns: Columns = None,
    settings: ImportSettings = None,
    lang: Lang = "en",
    device: Annotated[str, Option(help="What was measured, where the files do not say.")] = "",
    operator: OperatorName = "",
    lab: Lab = "",
    logo: Logo = None,
    template: Template = None,
) -> None:
    """Write a self-contained HTML report on whatever `analyze` takes."""
    from rfbench import api

    options = import_options(settings, columns, distance=distance, unit=unit, frequency_unit=frequency_unit)
    result = _analyze(files, kind, bench, limit, options)
    path = api.report(
        result, out=out, lang=lang, device=device, operator=operator, lab=lab, logo=logo, template=template
    )
    show(f"Report: {path}")
    _exit(InputError.exit_status if result.errors else 0)


@app.command()
def watch(
    run: Path,
    port: Annotated[int, Option(help="By default, any free one.", show_default=False)] = 0,
    browser: Annotated[bool, Option(help="Open the page, when started from a terminal.")] = True,
    lang: Lang = "en",
) -> None:
    """Follow a run in a browser, until Ctrl-C."""
    import webbrowser

    from rfbench import api

    with api.watch(run, port=port, lang=lang) as address:
        show(f"Watching {run}{'' if run.exists() else ', which has not started yet,'} at {address}")
        if browser and sys.stdout.isatty():
            webbrowser.open(address)
        _wait_to_be_stopped()


@app.command()
def schema(kind: Annotated[str, Argument(help="bench, plan, scene or study.")]) -> None:
    """Print a JSON Schema, for editors."""
    from rfbench import api

    show_json(api.schema(kind))


@app.command()
def export(
    run: Path,
    out: Annotated[Path, Option(help="A .csv, .xlsx or .parquet file.")],
    bench: OtherBench = None,
    limit: OtherLimit = None,
) -> None:
    """Write one row for each reading."""
    from rfbench import api

    show(f"Exported: {api.export(api.analyze(run, bench=bench, limit=limit), out=out)}")


@app.command()
def study(
    file: Annotated[str, Argument(metavar="STUDY")],
    out: Annotated[Path | None, Option(help="Also write a report (.html) or a spreadsheet (.xlsx).")] = None,
    lang: Lang = "en",
    operator: OperatorName = "",
    lab: Lab = "",
    logo: Logo = None,
    template: Template = None,
    as_json: Json = False,
) -> None:
    """Work out sharing, cascade, C/N and exposure studies."""
    from rfbench import api

    result = api.study(file)
    if out is not None and out.suffix.lower() == ".html":
        say(
            f"Written: {api.report(result, out=out, lang=lang, operator=operator, lab=lab, logo=logo, template=template)}"
        )
    elif out is not None:
        say(f"Written: {api.export(result, out=out)}")
    _conclude(result, as_json)


@app.command(context_settings={"ignore_unknown_options": True})  # a quantity may begin with a minus
def convert(
    quantity: Annotated[str, Argument(help="Such as '110 dBuV', '-64.4 dBm/MHz' or '46.2 dBuV/m at 3 m'.")],
    unit: Annotated[str, Argument(help="Such as dBm, 'dBuV EMF', 'dBm/100 kHz' or 'uV/m at 10 m'.")],
    impedance: str | None = None,
    distance: str | None = None,
    bandwidth: str | None = None,
    antenna: Annotated[str | None, Option(help="A receiving antenna's factor or gain.")] = None,
    frequency: str | None = None,
) -> None:
    """Convert a level or a field."""
    from rfbench import api

    known = {
        "impedance": impedance,
        "distance": distance,
        "bandwidth": bandwidth,
        "antenna": antenna,
        "frequency": frequency,
    }
    value = api.convert(quantity, unit, **known)
    show(f"{value:.2f} {unit}" if unit.lower().startswith("db") else f"{value:.5g} {unit}")


@sim.command()
def serve(
    bench: Bench,
    out: Annotated[Path, Option(help="The bench file to write, with the simulators' addresses.")],
    scene: Scene = None,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
) -> None:
    """Simulate a bench in real time for any VISA client, until Ctrl-C."""
    from rfbench import api

    signal.signal(signal.SIGTERM, lambda number, _: _exit(128 + number))
    with api.serve(bench, out=out, scene=scene, host=host) as addresses:
        for role, address in addresses.items():
            say(f"{role:<12} {address}")
        say(f"Serving. Use --bench {out}; stop with Ctrl-C.")
        _wait_to_be_stopped()


def _wait_to_be_stopped() -> NoReturn:
    while True:
        time.sleep(0.5)


def _measure(start: Callable[..., "Result"], as_json: bool) -> "Result":
    """With --json, a run that is cut short still prints what it has."""
    from rfbench import api

    try:
        with Terminal() as terminal:
            return start(operator=terminal, on_progress=terminal.show_progress)
    except RfbenchError as error:
        if as_json and error.run_path is not None:
            with contextlib.suppress(RfbenchError):
                show_json(api.analyze(error.run_path).summary() | {"error": str(error)})
        raise


def _analyze(
    files: list[Path], kind: str | None, bench: str | None, limit: str | None, options: dict[str, Any]
) -> "Result":
    from rfbench import api

    with Terminal() as terminal:
        result = api.analyze(
            *files, procedure=kind, bench=bench, limit=limit, options=options, on_progress=terminal.show_progress
        )
    for message in result.errors.values():
        say(message)
    return result


def _conclude(result: "Result", as_json: bool) -> NoReturn:
    if as_json:
        show_json(result.summary())
    else:
        show(str(result))
    _exit(InputError.exit_status if result.errors else _EXIT_STATUS[result.verdict])


def _unused(folder: Path, stem: str, suffix: str) -> Path:
    names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(path for name in names if not (path := folder / f"{name}{suffix}").exists())


def _in_words(value: object) -> str:
    return ", ".join(value) if isinstance(value, list) else str(value)


def _exit(status: int) -> NoReturn:
    raise SystemExit(status)
