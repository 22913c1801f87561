description: A 5 MHz wireless LAN with an output filter, fitted to the published D/U thresholds.
interferer:
  filter: 30 dB
