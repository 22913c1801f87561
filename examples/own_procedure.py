"""A procedure of your own. Run this file for a dry run, or give it to `rfbench --plugin`."""

from pathlib import Path

import pandas as pd

from rfbench import api
from rfbench.api.extend import Bench, Chart, Dbm, Decibels, Frequency, Outcome, Procedure, Roles, Run, RunReader, decide


class Flatness(Procedure):
    """A tone is stepped over the frequencies, and the spread of the levels that arrive is judged."""

    name = "flatness"
    title = "Flatness"

    frequencies_hz: list[Frequency]  # a plan's key is the name without its unit
    level_dbm: Dbm
    max_ripple_db: Decibels

    def roles(self, bench: Bench) -> list[str]:
        return ["generator", "analyzer"]

    def steps(self) -> int:
        return len(self.frequencies_hz)

    def check(self, bench: Bench, instruments: Roles) -> None:
        instruments.generator.check_level(self.level_dbm)
        for frequency_hz in self.frequencies_hz:
            instruments.generator.check_frequency(frequency_hz)
            instruments.analyzer.check_frequency(frequency_hz)

    def measure(self, run: Run) -> None:
        for frequency_hz in self.frequencies_hz:
            run.record("level", {"frequency_hz": frequency_hz}, lambda hz=frequency_hz: self.read(run, hz))
            run.advance()

    def read(self, run: Run, frequency_hz: float) -> dict:
        """Complete in itself, as it is called again after a fault."""
        run.instruments.analyzer.configure(rbw_hz=100e3, vbw_hz=1e6)
        run.instruments.generator.emit(frequency_hz, self.level_dbm)
        reading = run.instruments.analyzer.read_tone(frequency_hz)
        run.verify()
        return {"level_dbm": reading.level_dbm, "status": reading.status}

    def analyze(self, bench: Bench, run: RunReader) -> Outcome:
        table = pd.DataFrame(run.readings("level"), columns=["frequency_hz", "level_dbm", "status"])
        valid = table[table.status == "ok"]
        ripple_db = valid.level_dbm.max() - valid.level_dbm.min()
        doubts = [] if len(valid) == self.steps() else ["Some frequencies have no valid reading."]
        return Outcome(
            verdict=decide(judged=True, failed=ripple_db > self.max_ripple_db, doubts=doubts),
            table=table,
            points=len(table),
            doubts=doubts,
            lines=[f"Ripple: {ripple_db:.2f} dB"],
            values={"ripple_db": ripple_db},
            charts=[Chart("Level against frequency", valid, "frequency_hz", ["level_dbm"])],
        )


if __name__ == "__main__":
    api.load_plugin(__file__)
    result = api.rehearse(Path(__file__).with_name("flatness.yaml"), "cable-lab", out="flatness.run")
    print(result)
    print(api.report(result, out="flatness.html"))
