procedure: path-loss
scene: lossy-cables
path: feed
frequencies: {from: 1 GHz, to: 3.3 GHz, step: 100 MHz}
level: -20 dBm
