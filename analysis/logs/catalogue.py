"""The kinds of log, by the procedure that they record."""

from collections.abc import Callable

from rfbench.analysis.logs import leakage, receivers
from rfbench.analysis.logs.common import Import
from rfbench.analysis.outcome import Outcome

LOG_READERS: dict[str, Callable[[Import], Outcome]] = {
    "leakage-3axis": leakage.read_leakage_log,
    "leakage-6face": leakage.read_leakage_log,
    "du-sweep": receivers.read_du_log,
    "desensitisation": receivers.read_desensitisation_log,
    "ber-capture": receivers.read_ber_log,
    "cn-sweep": receivers.read_cn_log,
}
