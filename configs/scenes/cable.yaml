description: A coaxial cable that passes, at the published 24.7 dBuV/m.
seed: 5
device:
  at_input: 110 dBuV
  strongest_of: positions
  field: {1032 MHz: 15 dBuV/m, 2600 MHz: 19.2 dBuV/m, 3206 MHz: 24.7 dBuV/m}
