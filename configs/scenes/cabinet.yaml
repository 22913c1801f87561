description: A leaky booster, and a cabinet with the published 16.2 dB on its weakest face.
seed: 7
device:
  at_input: 67 dBuV
  strongest_of: faces
  field: 55 dBuV/m
  cabinet: 16.2 dB
