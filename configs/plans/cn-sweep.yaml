procedure: cn-sweep
wanted:
  signal: j83c-64qam
  level: -40 dBm                   # well above the receiver's own noise
  channels: [24]
cn: {from: 30 dB, to: 21 dB, step: 0.5 dB}
dwell: 10 s
