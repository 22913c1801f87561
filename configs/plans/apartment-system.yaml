procedure: leakage-system
scene: apartment-system
dut:
  name: Apartment model
channels: satellite-if
input_level: 80 dBuV
angle_step: 45 deg
heights: {from: 80 cm, to: 250 cm, step: 5 cm}
distance: 3 m
rbw: 300 kHz
vbw: 3 MHz
limit: jp-satellite-if
