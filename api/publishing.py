"""Reports and exports."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rfbench.api.analysing import analyze, compared
from rfbench.api.inputs import Source
from rfbench.api.results import Result
from rfbench.core.errors import InputError
from rfbench.core.outputs import write_output

_CRITERIA = ("ber_threshold", "min_mer", "min_cn", "max_cn", "required_cn", "tolerance", "channel_bandwidth")


def _refuse_to_overwrite(out: Source, inputs: Iterable[Path]) -> None:
    if Path(out).exists() and any(file.exists() and file.samefile(out) for file in inputs):
        raise InputError(f"{out}: is one of the files being read, and they are never overwritten. Choose another name.")


def _as_result(sources: tuple[Result | Source, ...], out: Source) -> Result:
    results = [source for source in sources if isinstance(source, Result)]
    if files := [source for source in sources if not isinstance(source, Result)]:
        results.append(analyze(*files))
    if not results:
        raise InputError("There is nothing to write about. Give at least one run or file.")
    parts = [part for result in results for part in result._parts or [result]]
    _refuse_to_overwrite(out, (file for part in parts for file in part._origin.files))
    return results[0] if len(results) == 1 else compared(parts)


def report(
    *sources: Result | Source,
    out: Source,
    lang: str = "en",
    device: str = "",
    operator: str = "",
    lab: str = "",
    logo: Source | None = None,
    template: Source | None = None,
) -> Path:
    """Write one self-contained HTML file on the given results or files. Several are also compared.

    `device` and `operator` are shown where a result has recorded none.
    """
    from rfbench.reports.chapter import describe
    from rfbench.reports.html import Letterhead, render
    from rfbench.reports.language import check_language

    check_language(lang)
    if Path(out).suffix.lower() in (".pdf", ".xlsx", ".csv", ".docx"):
        raise InputError(f"{out}: a report is HTML, so end the name in .html. For a PDF, print that from a browser.")
    result = _as_result(sources, out)
    letterhead = Letterhead(lab, *(Path(file) if file else None for file in (logo, template)))
    _refuse_to_overwrite(out, filter(None, [letterhead.logo, letterhead.template]))
    chapters = [
        describe(part._outcome, part._origin, part.errors, lang, device, operator) for part in (result, *result._parts)
    ]
    return write_output(Path(out), render(chapters, lang, letterhead).encode())


def export(source: Result | Source, *, out: Source) -> Path:
    """Write one row for each reading, as .csv, .xlsx or .parquet."""
    from rfbench.reports import spreadsheets

    writers = {
        ".csv": spreadsheets.as_csv,
        ".xlsx": lambda table: spreadsheets.as_xlsx(
            {"Readings": table} if not result._text else {"Working": table, **result._outcome.tables}
        ),
        ".parquet": spreadsheets.as_parquet,
    }
    if (suffix := Path(out).suffix.lower()) not in writers:
        raise InputError(f"{out}: cannot tell the format. End the name in {', '.join(writers)}.")
    result: Result = _as_result((source,), out)
    table = result.table
    facts = {name: value for name, value in _facts(result).items() if value not in (None, "") and name not in table}
    return write_output(Path(out), writers[suffix](table.assign(**facts)))


def _facts(result: Result) -> dict[str, Any]:
    """The same in every row: what the table needs to be judged again on its own."""
    origin = result._origin
    if origin.procedure is None:
        return {}
    plan = origin.settings.dump() if origin.settings else {}
    return {
        "procedure": origin.procedure,
        "subject": origin.subject,
        "simulated": origin.simulated,
        "run_doubts": " ".join(result._outcome.doubts),
        "plan_limit": plan.get("limit", {}).get("name") if "limit_dbuv_m" not in result._outcome.table else None,
        "plan_signal": plan.get("wanted", plan).get("signal"),
        "plan_interferer_bandwidth": plan.get("interferer", {}).get("bandwidth"),
        **{f"plan_{key}": plan.get(key) for key in _CRITERIA},
    }
