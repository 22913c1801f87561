"""The digital TV signals that can be sent and received."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import PlainSerializer, PlainValidator

from rfbench.core.errors import InputError, suggest
from rfbench.core.text import plain

CHANNEL_WIDTH_HZ = 6e6
_UHF_CHANNELS = range(13, 63)
_ISDBT_SYMBOLS_PER_S = 13 * 384 / 1.134e-3  # data carriers of 13 segments; mode 3, guard 1/8
_CABLE_SYMBOLS_PER_S = 5.274e6


@dataclass(frozen=True)
class Signal:
    name: str
    standard: Literal["isdbt", "j83c"]
    order: int
    code_rate: str | None
    noise_bandwidth_hz: float
    bits_per_s: float
    """Where the BER is counted: ahead of the Reed-Solomon decoder."""
    error_dispersion: float
    """How much bursts are assumed to widen the variance of an error count over Poisson's."""
    ber_threshold: float
    terminal_cn_db: float | None
    """What a cable system must deliver."""
    published_cn_db: float | None = None
    """Needed for that BER, where no closed form gives it."""

    def __str__(self) -> str:
        return self.name

    def carrier_hz(self, uhf_channel: int) -> float:
        if uhf_channel not in _UHF_CHANNELS:
            raise InputError(f"{uhf_channel} is not a Japanese UHF channel (13 to 62). A frequency needs its unit.")
        centre_hz = 473e6 + CHANNEL_WIDTH_HZ * (uhf_channel - 13)
        return centre_hz + (round(1e6 / 7) if self.standard == "isdbt" else 0)


SIGNALS = {
    signal.name: signal
    for signal in (
        Signal("isdbt-64qam-3/4", "isdbt", 64, "3/4", 5.6e6, _ISDBT_SYMBOLS_PER_S * 6 * 3 / 4, 30, 2e-4, 24, 20.1),
        Signal("isdbt-64qam-7/8", "isdbt", 64, "7/8", 5.6e6, _ISDBT_SYMBOLS_PER_S * 6 * 7 / 8, 30, 2e-4, 24, 22.0),
        Signal("j83c-64qam", "j83c", 64, None, _CABLE_SYMBOLS_PER_S, _CABLE_SYMBOLS_PER_S * 6, 4, 1e-4, 26),
        Signal("j83c-256qam", "j83c", 256, None, _CABLE_SYMBOLS_PER_S, _CABLE_SYMBOLS_PER_S * 8, 4, 1e-4, None),
    )
}


def find_signal(name: object) -> Signal:
    text = plain(str(name)).lower()
    if text not in SIGNALS:
        raise InputError(f"no signal is named {text}. {suggest(text, SIGNALS)}")
    return SIGNALS[text]


SignalField = Annotated[Signal, PlainValidator(find_signal, json_schema_input_type=str), PlainSerializer(str)]
