"""Simulated TV analyzers."""

from rfbench.sims import syntax
from rfbench.sims.instrument import SERIAL, Command, ScpiInstrument, action, reading


class Etl(ScpiInstrument):
    """The `SIM:` commands have no public spelling. They answer to whatever the bench file calls them."""

    identity = f"Rohde&Schwarz,ETL-3,{SERIAL},3.10"

    def reset(self) -> None:
        self.mode, self.tv_mode, self.standard, self.screen, self.unit = "SAN", "ATV", "J83A", "DSP", "DBUV"
        self.qam, self.symbol_rate, self.frequency_hz = "QAM16", 6.9e6, 100e6
        self.receiver = self.world.receiver
        self._retune()

    def handle(self, message: str) -> bytes | None:
        reply = super().handle(message)
        self._retune()
        return reply

    def _retune(self) -> None:
        signal = "nothing"
        if (self.mode, self.tv_mode) == ("CATV", "DTV"):
            is_cable = (self.standard, self.symbol_rate) == ("J83C", 5.274e6)
            signal = "isdbt" if self.standard == "ISDBT" else f"j83c-{self.qam[3:]}qam" if is_cable else signal
        self.receiver.tune(signal, self.frequency_hz)

    def _result(self, arguments: list[str]) -> str:
        item = syntax.keyword(syntax.only(arguments), "LEVel", "MERRms")
        if self.screen != "OVER":
            return "---"
        value = self.receiver.mer_db if item == "MERR" else self.receiver.level_dbm + 106.99 * (self.unit == "DBUV")
        return "---" if value is None else f"{value:.2f}"

    def commands(self) -> dict[str, Command]:
        receiver, frequency = self.receiver, self.number("frequency_hz", 500e3, 3e9, "HZ")
        return {
            "INSTrument[:SELect]": self.choice("mode", "SANalyzer", "CATV"),
            "SETup:TV:MODE": self.choice("tv_mode", "ATV", "DTV"),
            "SETup:TV:STANdard": self.choice("standard", "ISDBT", "J83A", "J83B", "J83C"),
            "SOURce:DM:FORMat": self.choice("qam", "QAM16", "QAM64", "QAM256"),
            "[SENSe]:DDEMod:SRATe": self.number("symbol_rate", 1e5, 8e6),
            "CONFigure:DTV:MEASurement": self.choice("screen", "OVERview", "DSPectrum", "CONStellation", "MERRors"),
            "UNIT:POWer": self.choice("unit", "DBM", "DBUV"),
            "[SENSe]:FREQuency:RF|CENTer": frequency,
            "CALCulate:DTV:RESult:DEModulator:SYNC": reading(lambda: str(int(receiver.is_locked))),
            "CALCulate:DTV:RESult": Command(query=self._result),
            "STATus:QUEStionable:POWer:CONDition": reading(lambda: str(int(receiver.level_dbm > 10))),
            "SIM:BER": reading(lambda: f"{receiver.ber:.3E}"),
            "SIM:BITS": reading(lambda: f"{receiver.bits:.0f}"),
            "SIM:RESET_COUNTERS": action(receiver.reset_counters),
            "SIM:CONSTELLATION": reading(lambda: ",".join(f"{value:.4f}" for value in receiver.constellation())),
        }
