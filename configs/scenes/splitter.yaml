description: A 5-way splitter that passes, near the published 8 to 10 dBuV/m once rescaled to service level.
seed: 2
device:
  at_input: 110 dBuV
  strongest_of: faces
  size: 8 cm
  field:
    1032 MHz: 13 dBuV/m
    2600 MHz: 18 dBuV/m
    3206 MHz: 22.3 dBuV/m
