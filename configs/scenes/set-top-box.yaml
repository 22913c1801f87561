description: A cable receiver that meets its targets.
receiver:
  implementation_loss: 0.5 dB
  selectivity: 52 dB
  spurs: {583 MHz: -84 dBm}
