"""Every procedure, by name."""

from rfbench.core import plugins
from rfbench.core.documents import Document
from rfbench.core.errors import InputError, suggest
from rfbench.core.text import plain
from rfbench.procedures.cable_link import LevelOffset, LinkThreshold
from rfbench.procedures.desensitisation import Desensitisation
from rfbench.procedures.leakage import CableScan, SixFaceScan, SystemScan, ThreeAxisScan
from rfbench.procedures.leakage_checks import DistanceScan, LinearityScan, Shielding
from rfbench.procedures.onsite import OnSite
from rfbench.procedures.procedure import Procedure
from rfbench.procedures.protection import DuSweep
from rfbench.procedures.quality import BerCapture, CnSweep
from rfbench.procedures.substitution import IngressGain, PathLoss
from rfbench.procedures.targets import ReceiverTargets
from rfbench.procedures.transmitter import TransmitterSpectrum

BUILT_IN: tuple[type[Procedure], ...] = (
    *(ThreeAxisScan, SixFaceScan, CableScan, SystemScan, DistanceScan, LinearityScan, OnSite, Shielding),
    *(IngressGain, PathLoss, DuSweep, Desensitisation, BerCapture, CnSweep),
    *(LinkThreshold, LevelOffset, ReceiverTargets, TransmitterSpectrum),
)


def procedures() -> dict[str, type[Procedure]]:
    return plugins.by_name([*BUILT_IN, *plugins.classes("rfbench.procedures", Procedure)])  # type: ignore[type-abstract]


def validate_plan(document: Document) -> Procedure:
    known = procedures()
    name = plain(str(document.data.get("procedure") or ""))
    if name not in known:
        problem = (
            f"no procedure is named {name}; one of your own needs --plugin."
            if name
            else "this key is missing. Is the file a plan?"
        )
        raise InputError(document.describe(("procedure",), f"{problem} {suggest(name, known)}"))
    return document.validate(known[name])
