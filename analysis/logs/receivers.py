"""Logs of receiver tests: D/U sweeps, desensitisation, BER captures and C/N sweeps."""

import math
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from rfbench.analysis.captures import CaptureLimits, CaptureOutcome, as_trials, capture_table, judge_captures
from rfbench.analysis.desensitisation import desensitisation_findings
from rfbench.analysis.logs.common import FREQUENCY, SETUP, Import
from rfbench.analysis.outcome import Outcome
from rfbench.analysis.protection import (
    ProtectionOutcome,
    Relation,
    channels_away,
    judge_protection,
    out_of_channel_share_db,
)
from rfbench.analysis.readers.cells import Row
from rfbench.analysis.readers.log import NO_VALUE, Column, Log
from rfbench.analysis.threshold import Threshold, Trial, find_threshold
from rfbench.analysis.waterfall import WaterfallOutcome, judge_waterfall
from rfbench.core.errors import InputError
from rfbench.core.limits import ProtectionLimit
from rfbench.core.quantities import dbuv_above_dbm
from rfbench.core.signals import CHANNEL_WIDTH_HZ, SIGNALS

_WANTED = r"wanted|desired|victim|希望|被干渉|^d(波| |$)"
_UNWANTED = r"interfer|unwanted|undesired|妨害|与干渉|^干渉|^u(波| |$)"
_IS_FREQUENCY = r"(?=.*(freq|周波数))"
_FREQUENCIES = {
    "offset_hz": Column("frequency", r"offset|離調|オフセット", carries_down=True),
    "interferer_hz": Column("frequency", _UNWANTED, carries_down=True, needs=_IS_FREQUENCY),
    "wanted_hz": Column("frequency", rf"{_WANTED}|^(f|freq(uency)?|周波数)$", carries_down=True, needs=_IS_FREQUENCY),
}
_QUALITY = {
    "ber_upper": Column("number", r"upper"),
    "ber": Column("number", r"\bber\b|ビット誤り率|^誤り率"),
    "mer_db": Column("ratio", r"\bmer\b|変調誤差比"),
    "bits": Column("number", r"^bits$|ビット数"),
    "locked": Column("text", r"^lock(ed)?$|^sync$|ロック|同期"),
    **{name: Column("text", rf"^{name}$") for name in ("error_free", "status", "bits_estimated", "cn_is_bound")},
    "rssi": Column("number", r"^rssi$"),
}
_ANY_SIGNAL = SIGNALS["isdbt-64qam-3/4"]  # its bursts are the longest, so its bounds are the widest


def _quality(log: Log, row: Row) -> dict[str, Any]:
    """A BER of 0 beside a sign that there was no lock is no result."""
    ber = 0.0 if log.flag(row, "error_free") else log.error_ratio(row, "ber")
    mer_db, locked, options = log.value(row, "mer_db"), log.flag(row, "locked"), log.options
    if ber == 0:
        no_mer = NO_VALUE.fullmatch(log.text(row, "mer_db"))
        sign = (
            "no lock"
            if locked is False
            else "no MER"
            if no_mer
            else "an RSSI of 0"
            if log.value(row, "rssi") == 0
            else ""
        )
        if sign:
            log.slip(row, "ber-without-lock", f"the BER is 0 with {sign}, so the row counts as unlocked.")
            locked = False
    if locked is None:
        locked = ber is not None or (mer_db is not None and not log.text(row, "ber"))
    bits = log.value(row, "bits")
    is_estimated = bool(log.flag(row, "bits_estimated"))
    if bits is None and options.signal and options.dwell_s:
        bits, is_estimated = options.signal.bits_per_s * options.dwell_s, True
    status = log.text(row, "status") if log.text(row, "status") in ("overload", "invalid") else "ok"
    values = {"ber": ber if locked else None, "mer_db": mer_db, "bits": bits, "bits_estimated": is_estimated}
    return {"line": row.line, "locked": locked, "status": status, **values}


def read_du_log(source: Import) -> ProtectionOutcome:
    log = source.log(
        **_FREQUENCIES,
        share_db=Column("ratio", r"share|帯域外|換算"),
        du_db=Column("ratio", r"d/u|\bdu\b|du比|protection|保護比"),
        wanted_dbm=Column("level", _WANTED, carries_down=True),
        interferer_dbm=Column("level", _UNWANTED),
        relation=Column("text", r"relation|condition|条件|関係", carries_down=True),
        setup=SETUP,
        **_QUALITY,
    )
    log.need("ber")
    log.refuse_unknown_frequencies("wanted_hz", "offset_hz")
    if "du_db" not in log:
        log.need("wanted_dbm", "du_db")
        log.need("interferer_dbm", "du_db")
    rows = [_du_row(log, row) for row in log.rows if log.flag(row, "locked") is not None or not log.exported]
    keys = ["setup", "wanted_hz", "offset_hz", "relation"]
    log.check_duplicates(rows, [*keys, "du_db"], "ber")
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    options, limit = source.options, source.limit_as(ProtectionLimit)
    signal = options.signal or _ANY_SIGNAL
    criterion, relations = options.ber_threshold or signal.ber_threshold, []
    for (setup, wanted_hz, offset_hz, words), group in groups.items():
        table = capture_table(group, signal)
        away = (
            _away_in_words(words) if offset_hz is None else channels_away(offset_hz, _bandwidth_hz(source, offset_hz))
        )
        trials = as_trials(table, "du_db", criterion)
        threshold = find_threshold(trials, criterion) if log.exported else _logged_threshold(trials, criterion)
        required_db = limit.required_db(away) if limit and away is not None else None
        problem = "no row has a BER." if threshold is None else ""
        label = " ".join(filter(None, [setup, words if away is None else ""]))
        relations.append(Relation(wanted_hz, offset_hz, away, threshold, table, required_db, problem, setup=label))
    doubts, warnings = [], []
    if limit and any(relation.away is None for relation in relations):
        doubts.append('The log does not say where the interferer lay. Add --set "interferer_frequency=605 MHz".')
    if nearest := sum(r.threshold is not None and r.threshold.basis == "nearest" for r in relations):
        warnings.append(f"{nearest} of the thresholds are only the nearest row, as no two measured rows bracket them.")
    table = capture_table(rows, signal).drop(columns="frequency_hz")
    return replace(judge_protection(relations, table, criterion, limit, doubts, warnings), slips=log.slips)


def _offset_hz(log: Log, row: Row) -> float | None:
    wanted_hz = log.value(row, "wanted_hz")
    interferer_hz = log.value(row, "interferer_hz") or log.options.interferer_frequency_hz
    return interferer_hz - wanted_hz if interferer_hz and wanted_hz else log.value(row, "offset_hz")


def _du_row(log: Log, row: Row) -> dict[str, Any]:
    du_db, wanted_dbm, interferer_dbm = (log.value(row, name) for name in ("du_db", "wanted_dbm", "interferer_dbm"))
    if wanted_dbm is not None and interferer_dbm is not None:
        share_db = log.value(row, "share_db") or 0.0
        if "share_db" not in log and not log.exported:
            share_db = out_of_channel_share_db(log.options.interferer_bandwidth_hz)
        log.check_arithmetic(row, "D/U", du_db, worked_db := round(wanted_dbm - interferer_dbm + share_db, 9))
        du_db = worked_db
    if du_db is None:
        raise InputError(f"{log.name}, line {row.line}: gives neither the D/U nor both levels. Complete or remove it.")
    for name in _FREQUENCIES.keys() & log.columns.keys() if not log.exported else ():
        log.required(row, name)
    place = {name: log.text(row, name) for name in ("setup", "relation")}
    levels = {"wanted_dbm": wanted_dbm, "interferer_dbm": interferer_dbm, "du_db": du_db}
    return (
        place
        | {"wanted_hz": log.value(row, "wanted_hz"), "offset_hz": _offset_hz(log, row)}
        | levels
        | _quality(log, row)
    )


def _bandwidth_hz(source: Import, offset_hz: float) -> float | None:
    """An interferer centred between two channels covers both."""
    is_between = abs(abs(offset_hz) % CHANNEL_WIDTH_HZ - CHANNEL_WIDTH_HZ / 2) < 0.2e6
    return source.options.interferer_bandwidth_hz or (2 * CHANNEL_WIDTH_HZ if is_between else None)


def _away_in_words(words: str) -> int | None:
    text = words.lower()
    if re.search(r"同一|co-? ?ch", text):
        return 0
    side = 1 if re.search(r"上|upper", text) else -1 if re.search(r"下|lower", text) else None
    if side is None or not re.search(r"隣|adj", text):
        return None
    return side * (2 if re.search(r"隣々|隣隣|次隣|2|second|next", text) else 1)


def _logged_threshold(trials: list[Trial], criterion: float) -> Threshold | None:
    measured = [trial for trial in trials if trial.error_ratio]
    found = find_threshold(measured, criterion)
    if found is None:
        return find_threshold(trials, criterion) if any(not trial.fails for trial in trials) else None
    if found.basis == "interpolated":
        return found
    nearest = min(measured, key=lambda trial: abs(math.log((trial.error_ratio or 1) / criterion)))
    return Threshold("nearest", nearest.ratio_db, None, None, nearest.mer_db)


def read_desensitisation_log(source: Import) -> Outcome:
    log = source.log(
        **_FREQUENCIES,
        sensitivity_dbm=Column("level", r"sensitivity|感度|^a$", carries_down=True),
        interferer_dbm=Column("level", rf"{_UNWANTED}|^b$"),
        difference_db=Column("ratio", r"difference|^b ?a$|差|抑圧"),
        setup=replace(SETUP, words=rf"{SETUP.words}|^(modulation|filter|変調(方式)?|フィルター?)$"),
        bandwidth_hz=Column("frequency", r"bandwidth|帯域幅", carries_down=True),
    )
    log.need("sensitivity_dbm")
    log.need("interferer_dbm")
    rows = []
    for row in log.rows:
        sensitivity_dbm, interferer_dbm = log.required(row, "sensitivity_dbm"), log.required(row, "interferer_dbm")
        log.check_arithmetic(
            row, "B − A", log.value(row, "difference_db"), difference_db := interferer_dbm - sensitivity_dbm
        )
        width = f"{log.required(row, 'bandwidth_hz') / 1e6:g} MHz" if "bandwidth_hz" in log else ""
        place = {
            "line": row.line,
            "setup": f"{log.text(row, 'setup')} {width}".strip(),
            "wanted_hz": log.value(row, "wanted_hz"),
        }
        levels = {
            "sensitivity_dbm": sensitivity_dbm,
            "interferer_dbm": interferer_dbm,
            "difference_db": round(difference_db, 9),
        }
        rows.append(place | {"offset_hz": _offset_hz(log, row)} | levels)
    if any(row["offset_hz"] is not None for row in rows):
        log.check_duplicates(rows, ["setup", "wanted_hz", "offset_hz"], "difference_db")
    return replace(desensitisation_findings(pd.DataFrame(rows)), slips=log.slips)


def read_captures(source: Import) -> tuple[Log, pd.DataFrame]:
    log = source.log(
        **_QUALITY,
        offset_hz=_FREQUENCIES["offset_hz"],
        frequency_hz=FREQUENCY,
        cn_db=Column("ratio", r"c/n|\bcnr?\b|cn比"),
        level_dbm=Column("level", r"^(?!.*block).*(level|power|input|レベル|電力)"),
        test_point=Column(
            "text", r"^(signal|loading|(test )?point|location|測定点|信号|場所)$", carries_down=True, many=True
        ),
    )
    log.need("ber", "mer_db")
    in_volts = "level_dbm" in log and log.headings[log.columns["level_dbm"][0]].unit.startswith(("dbuv", "dbmv"))
    rows = []
    for row in log.rows:
        values: dict[str, Any] = {name: log.value(row, name) for name in ("frequency_hz", "cn_db", "level_dbm")}
        if in_volts and values["level_dbm"] is not None:
            values["level_dbuv"] = values["level_dbm"] + dbuv_above_dbm(source.options.impedance_ohm)
            if "impedance_ohm" not in source.options.model_fields_set:  # TV meters are as often 75 Ω as 50 Ω
                values["level_dbm"] = None
        values |= {"test_point": log.text(row, "test_point") or None, "cn_is_bound": bool(log.flag(row, "cn_is_bound"))}
        rows.append(values | _quality(log, row))
    return log, capture_table(rows, source.options.signal or _ANY_SIGNAL)


def read_ber_log(source: Import) -> CaptureOutcome:
    log, table = read_captures(source)
    limits = CaptureLimits(source.options.ber_threshold, source.options.min_mer_db, source.options.min_cn_db)
    outcome = judge_captures(table, limits, slips=log.slips)
    return outcome if log.exported else replace(outcome, points=len(table))


def read_cn_log(source: Import) -> WaterfallOutcome:
    log, table = read_captures(source)
    options = source.options
    for name in ("cn_db", "ber", "frequency_hz"):
        log.need(name)
    if options.signal is None:
        raise InputError(f'{log.name}: does not say which signal it is. Add --set "signal=j83c-64qam", or another.')
    criterion = options.ber_threshold or options.signal.ber_threshold
    table = table.dropna(subset=["cn_db", "frequency_hz"])
    return replace(judge_waterfall(table, options.signal, criterion, options.max_cn_db), slips=log.slips)
