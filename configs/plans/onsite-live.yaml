procedure: leakage-onsite
scene: installed
dut:
  name: Installed system
channels: [BS-2, BS-16, BS-18, BS-22]
signal: live
distance: 1 m
limit: jp-satellite-if
