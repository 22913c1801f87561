description: A wired apartment model whose booster hangs 165 cm high, near the published levels.
seed: 6
device:
  at_input: 80 dBuV
  height: 165 cm
  size: 5 cm
  strongest_of: turn
  field: {1032 MHz: 26 dBuV/m, 3206 MHz: 36.6 dBuV/m}
paths:
  beamwidth: 25 deg
