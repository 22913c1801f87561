description: A feed cable and a step attenuator that are not as the bench file says.
paths:
  feed_loss: {1 GHz: 6.6 dB, 2 GHz: 7.3 dB, 3.3 GHz: 8.4 dB}
  attenuation: {0 dB: 0 dB, 10 dB: 10.15 dB, 40 dB: 39.8 dB, 110 dB: 110.9 dB}
