procedure: leakage-system
scene: house-system
dut:
  name: House model
channels: satellite-if
input_level: 67 dBuV
angle_step: 45 deg
heights: {from: 80 cm, to: 160 cm, step: 5 cm}
distance: 3 m
rbw: 300 kHz
vbw: 3 MHz
limit: jp-satellite-if
