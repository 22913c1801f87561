"""Touchstone files, through scikit-rf."""

import io
import re
import warnings

import numpy as np

from rfbench.core.curves import Floats
from rfbench.core.errors import InputError
from rfbench.core.text import decode

_OPTION_LINE = re.compile(r"^\s*#\s*[kmg]?hz\s+[syzhg]\s+(db|ma|ri)\b", re.IGNORECASE | re.MULTILINE)


def is_touchstone(content: bytes, name: str) -> bool:
    return bool(re.search(r"\.s\dp$", name, re.IGNORECASE) or _OPTION_LINE.search(decode(content[:20_000])))


def read_s21_db(content: bytes, name: str) -> tuple[Floats, Floats]:
    return read_parameter_db(content, name, 2)


def read_parameter_db(content: bytes, name: str, port: int) -> tuple[Floats, Floats]:
    """The frequencies, and what comes out of `port` for what goes into port 1."""
    from skrf.io.touchstone import Touchstone  # slow to import; and unlike Network it never unpickles

    source = io.StringIO(text := decode(content))
    source.name = name if re.search(r"\.(s\dp|ts)$", name, re.IGNORECASE) else f"{name}.s2p"
    try:
        with warnings.catch_warnings(action="ignore"):
            frequencies_hz, parameters = Touchstone(source).get_sparameter_arrays()
            values_db = 20 * np.log10(np.abs(parameters[:, port - 1, 0]))
    except Exception as error:  # scikit-rf raises whatever a damaged file happens to cause
        place, kind = f"{name}, line {len(text.splitlines())} or before", "two-port " * (port == 2)
        raise InputError(f"{place}: is not a whole {kind}Touchstone file ({error}). Export it again.") from None
    if not len(values_db) or not np.isfinite(values_db).all() or (np.diff(frequencies_hz) <= 0).any():
        raise InputError(f"{name}: S{port}1 is missing, zero or out of order. Export the measurement again.")
    return np.round(frequencies_hz, 3), values_db
