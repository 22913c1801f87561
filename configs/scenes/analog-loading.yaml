description: 24 analog carriers with noise and intermodulation, fitted to the published offsets.
analog:
  cn: 39.9 dB
  intermodulation: 44.8 dB
