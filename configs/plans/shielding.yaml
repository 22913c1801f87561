procedure: shielding
scene: cabinet
dut:
  name: Booster in an indoor cabinet
channels: satellite-if
input_level: 67 dBuV
distance: 1 m
rbw: 100 kHz
vbw: 1 MHz
min_shielding: 15 dB
