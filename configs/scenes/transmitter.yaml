description: A transmitter a little off its rated power and frequency, with one spur.
transmitter:
  power_error: -0.5 dB
  frequency_error: 12 ppm
  spurs: {650 MHz: -35 dBm}
