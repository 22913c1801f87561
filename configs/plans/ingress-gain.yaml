procedure: ingress-gain
scene: saddle-clamp
dut:
  name: Mixer with saddle clamps
channels: [1249 MHz, 1281.5 MHz]
level: 0 dBm
reference_gain: 6.3 dBi
matching_loss: 6 dB
rbw: 100 kHz
vbw: 1 MHz
angle_step: 5 deg
