"""Every procedure, by name."""

from rfbench.core.documents import Document
from rfbench.core.errors import InputError, suggest
from rfbench.core.text import plain
from rfbench.procedures.leakage import SixFaceScan, ThreeAxisScan
from rfbench.procedures.procedure import Procedure
from rfbench.procedures.protection import DuSweep
from rfbench.procedures.quality import BerCapture, CnSweep

PROCEDURES: dict[str, type[Procedure]] = {
    procedure.name: procedure for procedure in (ThreeAxisScan, SixFaceScan, DuSweep, BerCapture, CnSweep)
}


def validate_plan(document: Document) -> Procedure:
    name = plain(str(document.data.get("procedure") or ""))
    if name not in PROCEDURES:
        problem = f"no procedure is named {name}." if name else "this key is missing. Is the file a plan?"
        raise InputError(document.describe(("procedure",), f"{problem} {suggest(name, PROCEDURES)}"))
    return document.validate(PROCEDURES[name])
