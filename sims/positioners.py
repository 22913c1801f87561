"""Simulated turntables and masts."""

import math
import re

from rfbench.sims.instrument import SERIAL, SimulatedInstrument
from rfbench.sims.state import Motion

_TRAVEL = {"turntable": (-200.0, 400.0), "mast": (80.0, 400.0)}


class SimulatedPositioner(SimulatedInstrument):
    @property
    def motion(self) -> Motion:
        return self.world.mast_cm if self.role == "mast" else self.world.turntable_deg

    def can_reach(self, target: float) -> bool:
        low, high = _TRAVEL[self.role]
        return low <= target <= high


class Ets2090(SimulatedPositioner):
    def reset(self) -> None:
        self.motion.stop()
        self.has_decimals = False
        self.event_status = 128
        self.device_errors = 0

    def handle(self, message: str) -> bytes | None:
        match = re.fullmatch(r"([*A-Z]+[12?]?)\s*(-?\d{1,3}(?:\.\d*)?)?", message.upper(), re.ASCII)
        word, value = (match[1], match[2]) if match else ("", None)
        if word.endswith("?"):
            return reply.encode() if (reply := self._answer(word)) else None
        self._obey(word, None if value is None else float(value) if self.has_decimals else math.trunc(float(value)))
        return None

    def _answer(self, word: str) -> str | None:
        motion, reply = self.motion, None
        if word == "*IDN?":
            reply = f"EMCO,2090-{'TWR' if self.role == 'mast' else 'TT'},0,REV 3.12 {SERIAL}"
        elif word in ("CP?", "TG?"):
            reply = f"{motion.position if word == 'CP?' else motion.target:.{int(self.has_decimals)}f}"
        elif word == "*OPC?":
            reply = "0" if motion.is_moving else "1"
        elif word == "DIR?":
            reply = "0" if not motion.is_moving else "+1" if motion.target > motion.position else "-1"
        elif word == "P?" and self.role == "mast":
            reply = "1" if self.world.polarization.commanded == "H" else "0"
        elif word == "ERR?":
            reply, self.device_errors = str(self.device_errors), 0
        elif word == "*ESR?":
            reply, self.event_status = str(self.event_status), 0
        else:
            self.event_status |= 32
        return reply

    def _obey(self, word: str, value: float | None) -> None:
        if word in ("N1", "N2"):
            self.has_decimals = word == "N2"
        elif word == "ST":
            self.motion.stop()
        elif word == "SK" and value is not None:
            if not self.can_reach(value):
                self.event_status |= 16
            elif not self.device_errors:
                self.motion.seek(value)
        elif word in ("PH", "PV") and self.role == "mast":
            self.world.polarization.command(word[1])
        else:
            self.event_status |= 32
