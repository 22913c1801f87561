"""Analysing stored runs and foreign files."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from rfbench.analysis.comparison import compare
from rfbench.analysis.logs.catalogue import LOG_READERS
from rfbench.analysis.logs.common import Import
from rfbench.analysis.options import ImportOptions
from rfbench.analysis.origin import Origin
from rfbench.analysis.outcome import doubted
from rfbench.analysis.readers.cells import exported_facts
from rfbench.analysis.readers.traces import read_traces
from rfbench.analysis.spectra import Spectra
from rfbench.analysis.trace import Combiner
from rfbench.analysis.uncertainty import with_uncertainty
from rfbench.api.inputs import Source, load_bench, new_loader
from rfbench.api.results import Result
from rfbench.api.stored import analyze_run
from rfbench.api.studying import study
from rfbench.core.documents import Document
from rfbench.core.errors import InputError, suggest
from rfbench.core.limits import EmissionLimit, ProtectionLimit, open_limit
from rfbench.core.operator import Progress
from rfbench.core.runfile import is_run
from rfbench.core.shipped import shipped
from rfbench.core.text import read_bytes
from rfbench.procedures.catalogue import procedures

_MOST_FILE_BYTES = 1_000_000_000


def analyze(
    *files: Source,
    procedure: str | None = None,
    bench: Source | None = None,
    limit: Source | None = None,
    options: Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Judge runs, analyzer exports, or logs of a `procedure`; a folder stands for the files in it.

    A run is left as it was, whatever `bench` or `limit` it is judged by. Traces give one result
    together, and several results are compared. A bad file among others goes into `errors`.
    """
    paths = [path for file in map(Path, files) for path in (_files_in(file) if file.is_dir() else [file])]
    if procedure is not None and procedure not in LOG_READERS:
        raise InputError(f"--as {procedure}: there is no such kind of log. {suggest(procedure, LOG_READERS)}")
    batch, results, errors = _Batch(procedure, bench, limit, options or {}), [], {}
    for done, path in enumerate(paths, 1):
        try:
            results += batch.add(path)
        except InputError as error:
            errors[str(path)] = str(error)
        if on_progress is not None:
            on_progress(Progress(done, len(paths), None))
    results += batch.traces_result()
    if not results:
        raise InputError("\n".join(dict.fromkeys(errors.values())) or "There is nothing to analyse. Give a file.")
    result = results[0] if len(results) == 1 else compared(results)
    if errors:
        result = replace(result, _outcome=doubted(result._outcome, f"{len(errors):,} of the files could not be used."))
    return replace(result, errors=errors)


def _files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.is_file() and not re.match(r"\.|~\$", path.name))


def compared(results: list[Result]) -> Result:
    names = [" ".join(dict.fromkeys([result._origin.subject, result.path.name])).strip() for result in results]
    names = [name if names.count(name) == 1 else f"{name} ({number})" for number, name in enumerate(names, 1)]
    outcome = compare({name: result._outcome for name, result in zip(names, results, strict=True)})
    simulated = any(result._origin.simulated for result in results)
    return Result(outcome, Origin("Comparison", files=[r.path for r in results], simulated=simulated), results)


class _Batch:
    def __init__(
        self, procedure: str | None, bench: Source | None, limit: Source | None, given: Mapping[str, Any]
    ) -> None:
        self._procedure, self._bench_source, self._limit_source, self._given = procedure, bench, limit, given
        self._options = self._validate(given)
        self._bench = None if bench is None else load_bench(bench, new_loader())[0]
        self._limit = None if limit is None else self._load_limit(limit)
        self._spectra: Spectra | None = None
        self._combiner = Combiner(self._options.combine) if self._options.combine else None
        self._trace_files: list[Path] = []

    @staticmethod
    def _validate(options: Mapping[str, Any]) -> ImportOptions:
        return Document("options", {}).override(options).validate(ImportOptions)

    def _load_limit(self, source: Source) -> EmissionLimit | ProtectionLimit:
        document = open_limit(str(source), new_loader(), self._options.distance_m)
        return document.validate(ProtectionLimit) if "ratios" in document.data else document.validate(EmissionLimit)

    def add(self, path: Path) -> list[Result]:
        if is_run(path):
            if self._given:
                raise InputError(f"{path}: is a run, which knows its own {', '.join(self._given)}. Leave that out.")
            return [analyze_run(path, self._bench_source, self._limit_source)]
        if path.suffix.lower() in (".yaml", ".yml"):
            return [study(path)]
        content = read_bytes(path, _MOST_FILE_BYTES)
        facts = exported_facts(content, str(path))
        if procedure := self._procedure or facts.get("procedure"):
            return [self._read_log(content, path, procedure, facts)]
        traces = read_traces(content, str(path), self._options)
        if self._combiner is None:
            self._open_spectra().add(traces)
        else:
            self._combiner.add(traces)
        self._trace_files.append(path)
        return []

    def _read_log(self, content: bytes, path: Path, procedure: str, facts: dict[str, str]) -> Result:
        """An exported table carries the plan's criteria, and whatever kept its run from passing."""
        if procedure not in LOG_READERS:
            raise InputError(f"{path}: a table of {procedure} cannot be judged again. Analyse its run instead.")
        known = {field.alias for field in ImportOptions.model_fields.values()}
        stated = {
            key.removeprefix("plan_"): value for key, value in facts.items() if key.removeprefix("plan_") in known
        }
        options, limit = self._validate({**stated, **self._given}), self._limit
        if limit is None and facts.get("plan_limit") in shipped("limit"):
            limit = self._load_limit(facts["plan_limit"])
        outcome = LOG_READERS[procedure](Import(content, str(path), options, self._bench, limit))
        outcome = with_uncertainty(outcome, self._bench)
        if facts.get("run_doubts") and not outcome.doubts:
            outcome = doubted(outcome, facts["run_doubts"])
            if "guard band" in facts["run_doubts"]:
                outcome = replace(outcome, verdict="inconclusive")
        title = procedures()[procedure].title if procedure in procedures() else procedure.capitalize()
        simulated = facts.get("simulated", "").lower() == "true"
        return Result(
            outcome, Origin(f"{title}, from a log", path.name, procedure, [path], None, options, self._bench, simulated)
        )

    def _open_spectra(self) -> Spectra:
        if self._spectra is None:
            if isinstance(self._limit, ProtectionLimit):
                raise InputError(f"{self._limit.name} is a limit for D/U, not for traces. Choose another, or add --as.")
            receive = self._bench.need("receive", "to correct a trace") if self._bench else None
            self._spectra = Spectra(self._options, receive, self._limit)
        return self._spectra

    def traces_result(self) -> list[Result]:
        if not (files := self._trace_files):
            return []
        self._open_spectra().add(self._combiner.result() if self._combiner else [])
        subject = files[0].name if len(files) == 1 else f"{len(files):,} files"
        origin = Origin("Logged sweeps", subject, None, files, None, self._options, self._bench)
        return [Result(self._open_spectra().findings(), origin)]
