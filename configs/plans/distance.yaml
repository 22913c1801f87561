procedure: leakage-distance
scene: booster
dut:
  name: House booster
channels: [BS-16, BS-18, BS-20, BS-22]
input_level: 67 dBuV
polarization: H
distances: [0.74 m, 1 m, 1.5 m, 2 m, 3 m, 5 m, 7 m, 10.5 m]
rbw: 30 Hz
vbw: 30 Hz
