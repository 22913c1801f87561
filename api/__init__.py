"""The public interface of rfbench: the names below, and nothing else in the package."""

from rfbench.api.library import catalogue, init
from rfbench.api.results import Result, analyze, report
from rfbench.api.running import check, rehearse, resume, run
from rfbench.api.safety import make_safe
from rfbench.api.simulating import serve
from rfbench.core.errors import (
    InputError,
    InstrumentError,
    RfbenchError,
    StoppedError,
    StorageError,
    UnsafeError,
)
from rfbench.core.operator import Operator, Progress, Request

__all__ = [
    "InputError",
    "InstrumentError",
    "Operator",
    "Progress",
    "Request",
    "Result",
    "RfbenchError",
    "StoppedError",
    "StorageError",
    "UnsafeError",
    "analyze",
    "catalogue",
    "check",
    "init",
    "make_safe",
    "rehearse",
    "report",
    "resume",
    "run",
    "serve",
]
