description: A mixer with saddle clamps, at the published ingress gain.
seed: 9
device:
  at_input: 110 dBuV
  field: 70 dBuV/m
  ingress_gain: -14.5 dBi
