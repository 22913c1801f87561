description: A hand-twisted cable splice that fails, at the published 80.6 dBuV/m.
seed: 3
device:
  at_input: 110 dBuV
  strongest_of: faces
  size: 4 cm
  field:
    1032 MHz: 71 dBuV/m
    2600 MHz: 80.6 dBuV/m
    2700 MHz: 80.6 dBuV/m
    3206 MHz: 78 dBuV/m
