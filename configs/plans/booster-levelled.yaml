procedure: leakage-3axis
dut:
  name: House booster
  max_input: 80 dBuV
channels: [BS-16, BS-18, BS-20, BS-22]
input_level: 55 dBuV               # where the levelling starts
rated_output: {level: 101 dBuV, channel: BS-18}
distance: 3 m
rbw: 300 kHz
narrow_rbw: 100 kHz                # for readings within 6 dB of the noise
vbw: 3 MHz
limit: jp-satellite-if
