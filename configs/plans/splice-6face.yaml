procedure: leakage-6face
scene: splice                      # for dry runs: a device that fails
dut:
  name: Hand-twisted cable splice
channels: satellite-if
input_level: 110 dBuV
distance: 3 m
rbw: 100 kHz
vbw: 1 MHz
limit: jp-satellite-if
