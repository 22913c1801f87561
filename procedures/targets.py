"""A cable receiver against a table of targets, in one verdict."""

import functools

import numpy as np
import pandas as pd
from pydantic import Field

from rfbench.analysis.captures import capture_table
from rfbench.analysis.checklist import Check, checklist_findings
from rfbench.analysis.outcome import Chart, Outcome, records
from rfbench.core.bench import Bench
from rfbench.core.curves import ReturnLossCurve
from rfbench.core.errors import KeyedError
from rfbench.core.fields import AnyLevel, Dbm, Decibels, Frequency, Impedance, Model, written
from rfbench.core.operator import Request
from rfbench.core.quantities import FREQUENCY, Level, format_frequency
from rfbench.core.runfile import Record, RunReader
from rfbench.core.signals import CHANNEL_WIDTH_HZ
from rfbench.procedures.entered import EnteredValues, ask_for, entered_checks
from rfbench.procedures.interferer import Interferer, InterfererControl
from rfbench.procedures.procedure import Dut, Roles, blaming
from rfbench.procedures.runner import Run
from rfbench.procedures.sweeps import highest, read_tones
from rfbench.procedures.wanted import ReceiverTest, present

_SPURIOUS_RBW_HZ = 100e3


class Spurious(Model):
    from_hz: Frequency
    to_hz: Frequency
    max: AnyLevel


class ReturnLoss(Model):
    measured: ReturnLossCurve
    min_db: Decibels


class ReceiverTargets(ReceiverTest):
    """`wanted.level` is the target for the input level, at which every capture is made."""

    name = "receiver-targets"
    title = "Cable receiver targets"
    usual_bench = "cable-lab"

    dut: Dut
    impedance_ohm: Impedance = written("75 ohm")
    cn_db: Decibels
    co_channel_ud_db: Decibels
    adjacent_ud_db: Decibels
    interferer_level_dbm: Dbm
    """The most that its source may give."""
    spurious: Spurious | None = None
    return_loss: ReturnLoss | None = None
    entered: EnteredValues = Field(default_factory=list)

    def _cases(self) -> dict[str, tuple[float, float] | None]:
        """Each with its interferer's offset and U/D. Noise comes last, as it stays on."""
        adjacent = {"Lower": -CHANNEL_WIDTH_HZ, "Upper": CHANNEL_WIDTH_HZ}
        sides = {f"{side} adjacent": (offset_hz, self.adjacent_ud_db) for side, offset_hz in adjacent.items()}
        return {"Sensitivity": None, "Co-channel": (0.0, self.co_channel_ud_db), **sides, "C/N": None}

    def _interferer(self) -> Interferer:
        frequencies_hz = {hz + case[0] for hz in self.wanted.channels_hz for case in self._cases().values() if case}
        frequencies = [FREQUENCY.write(frequency_hz) for frequency_hz in sorted(frequencies_hz)]
        level = f"{self.interferer_level_dbm} dBm"
        return Interferer.model_validate({"frequency": frequencies, "level": level, "signal": self.wanted.signal.name})

    def steps(self) -> int:
        return len(self._cases()) * len(self.wanted.channels_hz) + (self.spurious is not None) + len(self.entered)

    def roles(self, bench: Bench) -> list[str]:
        analyzer = ["analyzer"] if self.spurious else []
        return ["generator", "interferer", "tv_analyzer", *present(bench, "attenuator"), *analyzer]

    def check(self, bench: Bench, instruments: Roles) -> None:
        self.check_search(instruments)
        self.wanted.check(bench, instruments)
        self._interferer().check(bench, instruments)
        with blaming("cn"):
            instruments.generator.check_noise(self.cn_db)
        for frequency_hz in self._interferer().frequency_hz:
            if self._spare_db(bench, frequency_hz, max(self.adjacent_ud_db, self.co_channel_ud_db)) < 0:
                raise KeyedError("interferer_level", "is too low to reach the U/D of the targets. Raise it.")
        if self.spurious:
            with blaming("spurious"):
                instruments.analyzer.check_sweep(self.spurious.from_hz, self.spurious.to_hz, _SPURIOUS_RBW_HZ)

    def _spare_db(self, bench: Bench, frequency_hz: float, ud_db: float) -> float:
        strongest_dbm = self._interferer().at_receiver_dbm(bench, frequency_hz, self.interferer_level_dbm, None)
        return strongest_dbm - (self.wanted.level_dbm or 0) - ud_db

    def measure(self, run: Run) -> None:
        control = InterfererControl(self._interferer(), run)

        def read(case: str, frequency_hz: float) -> Record:
            applied: Record = {}
            if (relation := self._cases()[case]) is None:
                control.silence()
            else:
                interferer_hz = frequency_hz + relation[0]
                applied = control.apply_exactly(interferer_hz, self._spare_db(run.bench, interferer_hz, relation[1]))
            if case == "C/N":
                run.instruments.generator.add_noise(self.cn_db)
            return applied | self.wanted.send(run, frequency_hz) | self.capture_in_lock(run)

        for case in self._cases():
            for frequency_hz in self.wanted.channels_hz:
                run.record(
                    "capture", {"case": case, "frequency_hz": frequency_hz}, functools.partial(read, case, frequency_hz)
                )
                run.advance()
        if band := self.spurious:
            request = Request(
                f"Connect the analyzer to the input of {self.dut.name}", {"connection": "spurious"}, hands_on=True
            )
            sweep = functools.partial(read_tones, run.instruments.analyzer, band.from_hz, band.to_hz, _SPURIOUS_RBW_HZ)
            run.record("spurious", {}, sweep, arrangement=request)
            run.advance()
        ask_for(self.entered, run)

    def analyze(self, bench: Bench, run: RunReader) -> Outcome:
        captures = {
            (row["case"], row["frequency_hz"]): row
            for row in records(capture_table(run.readings("capture"), self.wanted.signal))
        }
        checks = [
            self._ber_check(case, hz, captures.get((case, hz)))
            for case in self._cases()
            for hz in self.wanted.channels_hz
        ]
        charts = []
        if self.spurious:
            frequency_hz, level_dbm, can_fail = highest(next(run.readings("spurious"), None))
            level_dbuv = None if level_dbm is None else Level(level_dbm, "dBm").dbuv(self.impedance_ohm)
            note = f"at {format_frequency(round(frequency_hz, -4))}" if can_fail else "the analyzer's noise"
            checks.append(
                Check(
                    "Spurious at the input",
                    level_dbuv,
                    "dBµV",
                    None,
                    self.spurious.max.dbuv(self.impedance_ohm),
                    note,
                    can_fail,
                )
            )
        if self.return_loss:
            curve = self.return_loss.measured
            note = f"over {curve.span}" if curve.frequencies_hz else ""
            checks.append(Check("Return loss", min(curve.values), "dB", self.return_loss.min_db, None, note))
            line = pd.DataFrame(
                {
                    "frequency_hz": curve.frequencies_hz,
                    "return_loss_db": np.array(curve.values)[: len(curve.frequencies_hz)],
                }
            )
            charts.append(
                Chart(
                    "Return loss",
                    line.assign(limit_db=self.return_loss.min_db),
                    "frequency_hz",
                    ["return_loss_db"],
                    limit="limit_db",
                )
            )
        return checklist_findings([*checks, *entered_checks(self.entered, run)], charts=charts)

    def _ber_check(self, case: str, frequency_hz: float, capture: Record | None) -> Check:
        relation = self._cases()[case]
        condition = f"U/D {relation[1]:+g} dB" if relation else f"{self.cn_db:g} dB" if case == "C/N" else ""
        item = " ".join(filter(None, [case, condition, f"({format_frequency(frequency_hz)})"]))
        if capture is None or capture["status"] != "ok":
            return Check(item, None, "BER", None, self.criterion_ber)
        if not capture["locked"]:
            return Check(item, None, "BER", None, self.criterion_ber, "no lock", fails=True)
        if capture["error_free"]:
            return Check(
                item, capture["ber_upper"], "BER", None, self.criterion_ber, "no errors: an upper bound", False
            )
        return Check(item, capture["ber"], "BER", None, self.criterion_ber)
