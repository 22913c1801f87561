"""Leakage scans kept as a long table, or as a wide one with a column for each angle, face or channel."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from rfbench.analysis.fields import distance_gain_db, received_field_dbuv_m
from rfbench.analysis.leakage import PLACES, LeakageOutcome, judge_scan
from rfbench.analysis.logs.common import FREQUENCY, SETUP, Import, present
from rfbench.analysis.logs.coverage import audit_coverage
from rfbench.analysis.readers.cells import Row, is_numeric
from rfbench.analysis.readers.headings import Heading
from rfbench.analysis.readers.log import Column, Log
from rfbench.core.channels import SATELLITE_CHANNEL_HZ, shipped_channel_plan
from rfbench.core.errors import InputError, suggest
from rfbench.core.limits import EmissionLimit
from rfbench.core.quantities import FREQUENCY as HERTZ
from rfbench.core.quantities import fold_unit, split_quantity

COLUMNS = {
    "frequency_hz": FREQUENCY,
    "channel": Column("text", r"^ch(annel)?\b|チャ?ン?ネル", carries_down=True),
    "polarization": Column("text", r"^pol|偏波|^h/v$", carries_down=True),
    "axis": Column("text", r"^axis$|^軸$|回転軸", carries_down=True),
    "face": Column("text", r"^face$|^side$|^面$|測定面", carries_down=True),
    "position": Column("text", r"^position$|^位置$", carries_down=True),
    "angle_deg": Column("angle", r"angle|azimuth|^az$|^θ$|角度|方位", carries_down=True),
    "height_m": Column("length", r"height|高さ", carries_down=True),
    "setup": SETUP,
    "noise_dbuv_m": Column("field", r"noise|floor|雑音|ノイズ"),
    "limit_dbuv_m": Column("field", r"limit|許容|限度|規格"),
    "field_dbuv_m": Column("field", r"field|^e$|電界|漏[洩え]"),
    "level_dbm": Column("level", r"^(?!.*(input|eirp|入力)).*(level|reading|power|amplitude|レベル|電力|読み|測定値)"),
    "status": Column("text", r"^status$"),
    "upper_bound": Column("text", r"^upper bound$"),
    "refined": Column("text", r"^refined$"),
}
_WORDS = {
    "polarization": {"H": r"h|hor(izontal)?|水平(偏波)?", "V": r"v|ver(tical)?|垂直(偏波)?"},
    "axis": {axis: rf"{axis.lower()}(軸|-?axis)?" for axis in "XYZ"},
    "face": {
        "front": "front|正面|前面", "back": "back|rear|背面|後面", "left": "left|左側?面", "right": "right|右側?面",
        "top": "top|上面|天面", "bottom": "bottom|下面|底面",
    },
}  # fmt: skip
_COORDINATES = ("frequency_hz", "polarization", *PLACES)


def read_leakage_log(source: Import) -> LeakageOutcome:
    log = source.log(**COLUMNS)
    columns = _wide_columns(log) or _long_column(log)
    cells = [_reading(log, row, index, place, unit) for row in log.rows for index, (place, unit) in columns.items()]
    readings = [reading for reading in cells if reading is not None]
    if not readings or "frequency_hz" not in readings[0]:
        log.need("frequency_hz", "channel")
        raise InputError(f"{log.name}: holds no readings. Is it the right file?")
    log.check_duplicates(readings, list(_COORDINATES), "value")
    table = pd.DataFrame(readings).astype({"value": float, "noise_dbuv_m": float})
    says_3_m = log.exported or any(re.search(r"\b3 ?m\b", heading.name) for heading in log.headings)
    distance_m, warnings = source.distance_m("The readings are", says_3_m)
    table["field_dbuv_m"] = _fields_dbuv_m(table, source) + distance_gain_db(distance_m)
    table["noise_dbuv_m"] += distance_gain_db(distance_m)
    doubts, gaps = audit_coverage(log, table, list(_COORDINATES))
    noise = table.groupby("frequency_hz").noise_dbuv_m.max().dropna().reset_index()
    if noise.empty:
        warnings.append("The log has no noise floor, so the site's validity is not shown.")
    plan = shipped_channel_plan("satellite-if")
    outcome = judge_scan(
        table.drop(columns=["value", "is_field", "limit_dbuv_m"]),
        noise.rename(columns={"noise_dbuv_m": "field_dbuv_m"}).assign(status="ok"),
        source.limit_as(EmissionLimit) or _limit_of_columns(table),
        source.options.channel_bandwidth_hz or SATELLITE_CHANNEL_HZ,
        doubts=doubts,
        bands={name: [plan.channels[channel] for channel in band] for name, band in plan.bands.items()},
    )
    return replace(outcome, slips=log.slips, warnings=[*outcome.warnings, *gaps, *warnings])


def _long_column(log: Log) -> dict[int, tuple[dict[str, Any], str]]:
    if "field_dbuv_m" not in log and "level_dbm" not in log:  # any name will do for the only column in such a unit
        taken = {index for indices in log.columns.values() for index in indices}
        fields = [i for i, heading in enumerate(log.headings) if i not in taken and heading.unit.endswith("v/m")]
        if len(fields) == 1:
            log.columns["field_dbuv_m"] = fields
    log.need("field_dbuv_m", "level_dbm")
    (index,) = log.columns.get("field_dbuv_m") or log.columns["level_dbm"]
    return {index: ({}, _unit_of(log, index))}


def _wide_columns(log: Log) -> dict[int, tuple[dict[str, Any], str]]:
    """Columns whose headings are coordinates. A row above or below the headings may name groups of them."""
    keys = {i for name, found in log.columns.items() if name not in ("field_dbuv_m", "level_dbm") for i in found}
    if log.exported or log.options.columns.keys() & {"field", "level"}:
        return {}
    first = log.rows[0]
    has_second_row = all(first.cell(index) in ("", log.header.cell(index)) for index in keys)
    extra = first if has_second_row else log.preamble[-1] if log.preamble else Row(0, [])
    columns, group = {}, ""
    for index, heading in enumerate(log.headings):
        upper, lower = (heading.text, extra.cell(index)) if has_second_row else (extra.cell(index), heading.text)
        group = "" if index in keys else upper or group
        if index not in keys and (place := _coordinates(log, lower)):
            columns[index] = (_coordinates(log, group) | place, _unit_of(log, index, group))
    if len(columns) > 1 and has_second_row:
        del log.rows[0]
    return columns if len(columns) > 1 else {}


def _coordinates(log: Log, text: str) -> dict[str, Any]:
    """What a heading such as `H 15°`, `正面` or `BS-16` says."""
    heading = Heading.parse(text)
    text = re.sub(r"[(\[][^)\]]*(db|v/m).*", "", text.lower())
    place: dict[str, Any] = {}
    for word in re.findall(r"[a-z]{2}-\d+|-?\d+(?:[.,]\d+)? ?(?:[kmg]?hz|deg|°|度)?|[^\s\d_,/()-]+", text):
        if word.upper() in (channels := shipped_channel_plan("satellite-if").channels):
            place["frequency_hz"] = channels[word.upper()]
        elif is_numeric(word.strip()):
            number, unit = split_quantity(word)
            if unit.endswith("hz") or (not unit and "frequency_hz" not in log and "channel" not in log):
                unit = unit or (heading.unit if heading.unit.endswith("hz") else log.options.frequency_unit) or ""
                if not unit:
                    raise InputError(
                        f"{log.name}: the heading {word} has no unit. Say which, as in --frequency-unit MHz."
                    )
                place["frequency_hz"] = HERTZ.parse(f"{number} {unit}")
            else:
                place["angle_deg"] = float(number)
        elif named := {name: known for name in _WORDS if (known := _known(name, word))}:
            place |= named
        elif not re.search(r"axis|face|pol|field|level|電界|強度|レベル|db|hz|^[me]$", word):
            return {}
    return place


def _known(name: str, word: str) -> str | None:
    return next((value for value, pattern in _WORDS[name].items() if re.fullmatch(pattern, word.lower())), None)


def _unit_of(log: Log, index: int, group: str = "") -> str:
    """From its heading, the heading above it, an option, or a title."""
    for unit in (log.headings[index].unit, Heading.parse(group).unit):
        if unit.startswith("db") or unit.endswith("v/m"):
            return unit
    titles = fold_unit(" ".join(cell for row in log.preamble for cell in row.cells))
    in_titles = set(re.findall(r"dbuv/m|dbuv|dbm", titles))
    cell = next((row.cell(index) for row in log.rows if is_numeric(row.cell(index))), "0")
    given = re.sub(r"^[^a-zμ]*", "", cell.lower()) if "db" in cell.lower() else log.options.unit
    if given is None and len(in_titles) != 1:
        raise InputError(f"{log.name}: does not give the unit of its readings. Say which, as in --unit dBuV/m.")
    return fold_unit(given or in_titles.pop())


def _reading(log: Log, row: Row, index: int, place: dict[str, Any], unit: str) -> dict[str, Any] | None:
    is_field = unit.endswith("v/m")
    value, status = log.cell_value(row, index, "field" if is_field else "level", unit), log.text(row, "status")
    if value is None and not row.cell(index) and not status:
        return None
    reading: dict[str, Any] = {"line": row.line, "setup": log.text(row, "setup"), "channel": log.text(row, "channel")}
    reading["position"] = log.text(row, "position")
    reading |= {name: bool(log.flag(row, name)) for name in ("upper_bound", "refined") if name in log}
    for name in ("frequency_hz", "angle_deg", "height_m"):
        if name in log:
            reading[name] = log.required(row, name)
    if "frequency_hz" not in log and "channel" in log:
        channels, name = (
            shipped_channel_plan("satellite-if").channels,
            re.sub(r"(\D)-?(\d)", r"\1-\2", reading["channel"].upper()),
        )
        if name not in channels:
            raise log.error(row, log.columns["channel"][0], f"{name} is no known channel. {suggest(name, channels)}")
        reading["frequency_hz"] = channels[name]
    for name in _WORDS:
        text = log.text(row, name)
        if name == "polarization" and text and not _known(name, text):
            raise log.error(row, log.columns[name][0], f"{text!r} is not a polarization. Write H or V.")
        reading[name] = _known(name, text) or text
    return present(reading) | place | {
        "status": status if status in ("ok", "overload", "invalid", "check") else "invalid" if value is None else "ok",
        "value": value, "is_field": is_field,
        **{name: log.value(row, name) for name in ("noise_dbuv_m", "limit_dbuv_m")},
    }  # fmt: skip


def _fields_dbuv_m(table: pd.DataFrame, source: Import) -> "pd.Series[Any]":
    if table.is_field.all():
        return table.value
    if source.bench is None or source.bench.receive is None:
        raise InputError(f"{source.name}: holds levels, not fields. Give the corrections with --bench.")
    polarization = table.polarization if "polarization" in table else source.options.polarization
    fields = received_field_dbuv_m(table.value, table.frequency_hz, source.bench.receive, polarization)
    return table.value.where(table.is_field, fields)


def _limit_of_columns(table: pd.DataFrame) -> EmissionLimit | None:
    """A log may carry its limit beside each reading."""
    limits = table.dropna(subset="limit_dbuv_m").groupby("frequency_hz").limit_dbuv_m.min()
    ranges = [{"from": f"{hz} Hz", "to": f"{hz} Hz", "field": f"{value} dBuV/m"} for hz, value in limits.items()]
    return EmissionLimit.model_validate({"name": "the log's limit", "ranges": ranges}) if ranges else None
