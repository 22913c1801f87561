procedure: link-threshold
scene: radio-link-64qam
wanted: {signal: j83c-64qam, level: -32 dBm, channels: [24]}
dwell: 60 s
