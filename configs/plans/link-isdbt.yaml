procedure: link-threshold
scene: radio-link-isdbt
wanted: {signal: isdbt-64qam-7/8, level: -32 dBm, channels: [24]}
dwell: 60 s
