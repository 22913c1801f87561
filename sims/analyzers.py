"""The dialects of spectrum analyzers."""

from rfbench.sims.analyzer import SimulatedAnalyzer, nearest_step
from rfbench.sims.detection import Detector
from rfbench.sims.instrument import SERIAL, Command, reading


class Fsv(SimulatedAnalyzer):
    identity = f"Rohde&Schwarz,FSV-7,1307.9002K07/{SERIAL},2.30 SP1"
    top_hz = 7e9
    default_points = 691  # unconfirmed, as are the noise and the bandwidth steps
    noise_dbm_per_hz = -152.0
    _DETECTORS: dict[str, Detector] = {
        "APE": "peak",
        "POS": "peak",
        "QPE": "peak",
        "NEG": "minimum",
        "SAMP": "sample",
        "RMS": "power",
        "AVER": "voltage",
    }

    def reset(self) -> None:
        super().reset()
        self.detector_word, self.average_type = "APE", "VID"

    def detector(self) -> Detector:
        return self._DETECTORS[self.detector_word]

    def averages_power(self) -> bool:
        return self.average_type == "POW"

    def commands(self) -> dict[str, Command]:
        attenuation = self.number("attenuation_db", 0, 75, "DB", lambda db: 5 * round(db / 5))
        detectors = ("APEak", "POSitive", "QPEak", "NEGative", "SAMPle", "RMS", "AVERage")
        return {
            **super().commands(),
            **self.bandwidth_commands(1, 10e6, nearest_step(1, 2, 3, 5)),
            "[SENSe]:SWEep:POINts": self.number("points", 101, 32001, snap=round),
            "[SENSe]:SWEep|AVERage:COUNt": self.number("sweep_count", 0, 32767, snap=round),
            "[SENSe]:AVERage:TYPE": self.choice("average_type", "VIDeo", "LINear", "POWer"),
            "[SENSe]:DETector[:FUNCtion]": self.choice("detector_word", *detectors),
            "DISPlay[:WINDow]:TRACe:MODE": self.choice("trace_mode", "WRITe", "AVERage", "MAXHold", "MINHold"),
            "DISPlay[:WINDow]:TRACe:Y[:SCALe]:RLEVel": self.number("reference_dbm", -130, 30, "DBM"),
            "INPut:ATTenuation": self.coupled("auto_attenuation", attenuation),
            "INPut:ATTenuation:AUTO": self.switch("auto_attenuation"),
            "STATus:QUEStionable:POWer[:CONDition]": reading(lambda: str(self.mixer_overload + 4 * self.if_overload)),
            "TRACe[:DATA]": reading(lambda: self.trace_reply("<f4")),
        }
