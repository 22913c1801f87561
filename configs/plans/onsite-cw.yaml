procedure: leakage-onsite
scene: installed
dut:
  name: Installed system
channels: [2295 MHz, 2502.5 MHz, 2540 MHz, 2652.5 MHz]   # usually free of other services
signal: cw
input_level: 67 dBuV
distance: 1 m
rbw: 100 kHz
limit: jp-satellite-if
