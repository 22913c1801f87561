description: A wired house model whose booster hangs 145 cm high, near the published levels.
seed: 6
device:
  at_input: 67 dBuV
  height: 145 cm
  size: 5 cm
  strongest_of: turn
  field: {1032 MHz: 24 dBuV/m, 2625 MHz: 31 dBuV/m, 3206 MHz: 29 dBuV/m}
paths:
  beamwidth: 25 deg
