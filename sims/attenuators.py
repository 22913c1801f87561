"""Simulated step attenuators."""

from rfbench.sims import syntax
from rfbench.sims.instrument import SERIAL, Command, ScpiInstrument
from rfbench.sims.syntax import CommandError

_STEPS_DB = {"AG8494": range(12), "AG8495": range(0, 80, 10), "AG8496": range(0, 120, 10)}


class Keysight11713b(ScpiInstrument):
    identity = f"Agilent Technologies,11713B,{SERIAL},1.04"

    def reset(self) -> None:
        self.models = {"X": "NA", "Y": "NA"}
        self.values_db = {"X": 0, "Y": 0}
        self.history_db: list[int] = []
        self.world.attenuation_db = 0.0

    def _model(self, side: str) -> Command:
        def write(arguments: list[str]) -> None:
            word = syntax.only(arguments).upper()
            if word[:6] not in _STEPS_DB or word[6:] not in ("G", "H"):
                raise CommandError(-141, "Invalid character data")
            self.models[side] = f"{word[:6]}g"

        return Command(write, lambda _: self.models[side])

    def _value(self, side: str) -> Command:
        def write(arguments: list[str]) -> None:
            value_db = syntax.number(syntax.only(arguments))
            if value_db not in _STEPS_DB.get(self.models[side][:6], ()):
                raise CommandError(-222, "Data out of range")
            self.values_db[side] = int(value_db)
            self.history_db.append(sum(self.values_db.values()))
            self.world.attenuation_db = self.history_db[-1]

        return Command(write, lambda _: str(self.values_db[side]))

    def commands(self) -> dict[str, Command]:
        models = {f"CONFigure:BANK:{side}": self._model(side) for side in "XY"}
        return models | {f"ATTenuator:BANK:{side}": self._value(side) for side in "XY"}
