description: A 5 MHz wireless LAN without a filter, fitted to the published D/U thresholds.
interferer:
  filter: 0 dB
