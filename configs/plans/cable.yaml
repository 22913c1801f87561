procedure: leakage-cable
scene: cable
dut:
  name: S-7C-FB, 50 m
channels: satellite-if
input_level: 110 dBuV
distance: 3 m
rbw: 100 kHz
vbw: 1 MHz
limit: jp-satellite-if
