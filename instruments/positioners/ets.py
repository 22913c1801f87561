"""ETS-Lindgren controllers."""

from rfbench.core.errors import InstrumentError, TransientError
from rfbench.instruments.positioners.axis import Axis, MastAxis, TurntableAxis
from rfbench.instruments.replies import parse_number, parse_register, parse_switch
from rfbench.instruments.roles import Polarization

_DEVICE_ERRORS = {
    1: "settings lost",
    2: "not moving",
    3: "not stopping",
    4: "wrong direction",
    5: "hard limit",
    6: "polarization limit",
    7: "link lost",
    8: "flotation",
    9: "encoder",
}
_SETTINGS_LOST = 1 << 1
_POWER_ON = 1 << 7
_WORTH_RETRYING = 1 << 2 | 1 << 7
_COMMAND_ERRORS = {4: "a value out of range", 5: "an unknown command"}


class Ets2090(Axis):
    """Not SCPI: one command a message, and `*OPC?` answers 0 while moving instead of waiting."""

    name = "ets-2090"
    title = "ETS-Lindgren 2090"
    models = r"EMCO, ?2090"
    commands = {
        "identify": "*IDN?",
        "decimals": "N2",
        "seek": "SK {value}",
        "position": "CP?",
        "done": "*OPC?",
        "stop": "ST",
        "device_error": "ERR?",
        "command_error": "*ESR?",
    }

    def prepare(self) -> None:
        super().prepare()
        self.write(self.spelling("decimals"))  # without it the controller ignores the decimals of a target
        # Reading clears old errors, which would block every move.
        self.read("command_error", parse_register)
        self._raise_device_errors(self.read("device_error", parse_register) & _SETTINGS_LOST)

    def start_seek(self, target: float) -> None:
        self.write(self.spelling("seek", f"{target:.1f}"))
        self.check_errors()

    def position(self) -> float:
        return self.read("position", parse_number)

    def is_moving(self) -> bool:
        return not self.read("done", parse_switch)

    def stop(self) -> None:
        self.write(self.spelling("stop"))

    def check_errors(self) -> None:
        self._raise_device_errors(self.read("device_error", parse_register))
        status = self.read("command_error", parse_register)
        if status & _POWER_ON:
            raise TransientError(f"{self} was switched off and on, and has lost its number mode.", self.role)
        if refused := [text for bit, text in _COMMAND_ERRORS.items() if status >> bit & 1]:
            raise InstrumentError(f"{self} refused {' and '.join(refused)}. Check the controller's travel limits.")

    def _raise_device_errors(self, bits: int) -> None:
        if bits:
            named = ", ".join(text for bit, text in _DEVICE_ERRORS.items() if bits >> bit & 1)
            message = f"{self} reports error {bits} ({named}). Check the positioner, its limits and its zero."
            raise InstrumentError(message) if bits & ~_WORTH_RETRYING else TransientError(message, self.role)


class Ets2090Turntable(Ets2090, TurntableAxis):
    pass


class Ets2090Mast(Ets2090, MastAxis):
    commands = {**Ets2090.commands, "horizontal": "PH", "vertical": "PV", "polarization": "P?"}

    def start_polarizing(self, polarization: Polarization) -> None:
        self.write(self.spelling("horizontal" if polarization == "H" else "vertical"))

    def polarization(self) -> Polarization:
        return "H" if self.read("polarization", parse_register) == 1 else "V"
