"""Rohde & Schwarz TV analyzers."""

import math

from rfbench.core.errors import BenchKeyError
from rfbench.core.signals import Signal
from rfbench.instruments.commands import Keyword, Number
from rfbench.instruments.replies import parse_pairs, parse_register, parse_result, parse_switch
from rfbench.instruments.roles import ErrorCount, Quality, TvAnalyzer
from rfbench.instruments.scpi import COMMON_COMMANDS, Scpi


class RsEtl(Scpi, TvAnalyzer):
    name = "rs-etl"
    title = "R&S ETL"
    models = r"Rohde ?& ?Schwarz, ?ETL"
    default_settle_s = 0.1
    commands = {
        **COMMON_COMMANDS,
        "mode": Keyword("INST"),
        # A wrong value of these five shows as no lock; their queries have no public source.
        "tv_mode": Keyword("SET:TV:MODE", query=None),
        "standard": Keyword("SET:TV:STAN", query=None),
        "qam": Keyword("SOUR:DM:FORM", query=None),
        "symbol_rate": Number("DDEM:SRAT", query=None),
        "screen": Keyword("CONF:DTV:MEAS", query=None),
        "unit": Keyword("UNIT:POW"),
        "frequency_hz": Number("FREQ:RF", query="FREQ:CENT?", within=1.0),
        "locked": "CALC:DTV:RES:DEM:SYNC?",
        "level": "CALC:DTV:RES? LEVel",
        "mer": "CALC:DTV:RES? MERRms",
        "overload": "STAT:QUES:POW:COND?",
        "ber": None,
        "reset_counters": None,
        "bits": None,
        "constellation": None,
    }
    known_state = {"mode": "CATV", "tv_mode": "DTV", "screen": "OVER", "unit": "DBM"}

    def check_error_counting(self) -> None:
        if missing := [name for name in ("ber", "reset_counters") if self.spellings[name] is None]:
            raise BenchKeyError(
                ("instruments", self.role, "commands"),
                f"{self} needs {' and '.join(missing)} here, as no public source gives them. Copy from its manual "
                "the query for the BER before Reed-Solomon (ber) and the command that restarts it (reset_counters).",
            )

    def tune(self, signal: Signal, frequency_hz: float) -> None:
        if signal.standard == "isdbt":
            self.set(standard="ISDBT")
        elif self.set(standard="J83C", qam=f"QAM{signal.order}", symbol_rate=signal.noise_bandwidth_hz):
            self.surroundings.on_notice(f"The J.83/C commands of {self} are those of the FSL, and unconfirmed.")
        if self.set(frequency_hz=frequency_hz):
            self.clock.sleep(self.settle_s)

    def is_locked(self) -> bool:
        return self.checked("locked", parse_switch)

    def reset_counters(self) -> None:
        self.ask(self.spelling("reset_counters"), self.spelling("wait"))

    def count_errors(self) -> ErrorCount:
        ber, raw = self.checked("ber", lambda reply: (parse_result(reply, 0, 1), reply))
        if ber is None:
            return ErrorCount(None, raw=raw)
        if self.spellings["bits"] is None:
            return ErrorCount(ber)
        return ErrorCount(ber, self.checked("bits", lambda reply: parse_result(reply, 0, math.inf)))

    def quality(self) -> Quality:
        return Quality(
            level_dbm=self.checked("level", lambda reply: parse_result(reply, -150, 30)),
            mer_db=self.checked("mer", lambda reply: parse_result(reply, -10, 70)),
            overloaded=bool(self.checked("overload", parse_register) & ~0b10),  # bit 1 is underload
        )

    def constellation(self) -> list[tuple[float, float]] | None:
        return None if self.spellings["constellation"] is None else self.checked("constellation", parse_pairs)

    def verify(self) -> None:
        self.transact({}, verify=("mode", "frequency_hz"))
