description: A house booster that passes. Levels follow the published figures for maker A.
seed: 1
device:
  at_input: 67 dBuV
  field:                           # the strongest, at 3 m
    1032 MHz: 24 dBuV/m
    2510 MHz: 29.7 dBuV/m
    2625 MHz: 31.2 dBuV/m
    3206 MHz: 36.8 dBuV/m
