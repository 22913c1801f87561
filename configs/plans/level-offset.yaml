procedure: level-offset
scene: analog-loading
wanted:
  signal: isdbt-64qam-7/8
  level: -25 dBm                   # of the analog carriers
  channels: [24]
analog_frequency: 217.25 MHz
offsets: {from: 0 dB, to: -15 dB, step: 1 dB}
dwell: 10 s
