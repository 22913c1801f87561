"""The kinds of log, by the procedure that they record."""

from collections.abc import Callable

from rfbench.analysis.logs import checks, leakage, receivers
from rfbench.analysis.logs.common import Import
from rfbench.analysis.outcome import Outcome

LOG_READERS: dict[str, Callable[[Import], Outcome]] = {
    "leakage-3axis": leakage.read_leakage_log,
    "leakage-6face": leakage.read_leakage_log,
    "leakage-cable": leakage.read_leakage_log,
    "leakage-system": leakage.read_leakage_log,
    "leakage-distance": checks.read_distance_log,
    "leakage-linearity": checks.read_linearity_log,
    "ingress-gain": checks.read_ingress_log,
    "link-threshold": checks.read_link_log,
    "du-sweep": receivers.read_du_log,
    "desensitisation": receivers.read_desensitisation_log,
    "ber-capture": receivers.read_ber_log,
    "cn-sweep": receivers.read_cn_log,
}
