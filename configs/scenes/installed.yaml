description: An installed system that leaks too much, with a base station on the air.
seed: 8
device:
  at_input: 67 dBuV
  strongest_of: faces
  field: 58 dBuV/m
ambient:
  - {frequency: 2620 MHz, bandwidth: 20 MHz, field: 75 dBuV/m}
