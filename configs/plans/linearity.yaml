procedure: leakage-linearity
scene: splitter
dut:
  name: 5-way splitter
channels: [BS-16, BS-20]
input_level: 110 dBuV              # the highest
range: 30 dB
step: 5 dB
polarization: V
distance: 1 m
rbw: 30 Hz
vbw: 30 Hz
