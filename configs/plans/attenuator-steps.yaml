procedure: path-loss
scene: lossy-cables
path: attenuator
frequencies: 605 MHz
level: -10 dBm
rbw: 1 kHz
max_attenuation: 70 dB
