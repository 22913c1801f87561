# Published figures, from studies by Japan's Ministry of Internal Affairs and Communications.
title: Published separation distances
studies:
  - {name: n-star, kind: separation, frequency: 2505 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 12.6 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -124.9 dBm/MHz}
  - {name: xgp-base, kind: separation, frequency: 2545 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 17 dBi, feeder_loss: 5 dB, extra_loss: 0 dB, permitted: -114 dBm/MHz}
  - {name: xgp-base-cabinet, kind: separation, frequency: 2545 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 17 dBi, feeder_loss: 5 dB, extra_loss: 15 dB, permitted: -114 dBm/MHz}
  - {name: xgp-terminal, kind: separation, frequency: 2545 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 4 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -112 dBm/MHz}
  - {name: wimax-base, kind: separation, frequency: 2595 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 17 dBi, feeder_loss: 5 dB, extra_loss: 0 dB, permitted: -114 dBm/MHz}
  - {name: wimax-base-cabinet, kind: separation, frequency: 2595 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 17 dBi, feeder_loss: 5 dB, extra_loss: 15 dB, permitted: -114 dBm/MHz}
  - {name: wimax-indoor-base, kind: separation, frequency: 2595 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 4 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -114 dBm/MHz}
  - {name: wimax-terminal, kind: separation, frequency: 2595 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 4 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -112 dBm/MHz}
  - {name: wlan, kind: separation, frequency: 2400 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 2.14 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -105 dBm/MHz}
  - {name: wlan-measured-leak, kind: separation, frequency: 2400 MHz, eirp: -104.4 dBm/MHz,
     victim_gain: 2.14 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -105 dBm/MHz}
  - {name: rural-base, kind: separation, frequency: 2028 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 25 dBi, feeder_loss: 5.6 dB, extra_loss: 0 dB, permitted: -120.9 dBm/MHz}
  - {name: rural-base-cabinet-or-15deg, kind: separation, frequency: 2028 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 25 dBi, feeder_loss: 5.6 dB, extra_loss: 15 dB, permitted: -120.9 dBm/MHz}
  - {name: rural-base-cabinet-and-15deg, kind: separation, frequency: 2028 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 25 dBi, feeder_loss: 5.6 dB, extra_loss: 30 dB, permitted: -120.9 dBm/MHz}
  - {name: rural-subscriber, kind: separation, frequency: 2028 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 25 dBi, feeder_loss: 2.1 dB, extra_loss: 0 dB, permitted: -113.9 dBm/MHz}
  - {name: rural-subscriber-cabinet-or-15deg, kind: separation, frequency: 2028 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 25 dBi, feeder_loss: 2.1 dB, extra_loss: 15 dB, permitted: -113.9 dBm/MHz}
  - {name: rural-subscriber-cabinet-and-15deg, kind: separation, frequency: 2028 MHz, eirp: -64.4 dBm/MHz,
     victim_gain: 25 dBi, feeder_loss: 2.1 dB, extra_loss: 30 dB, permitted: -113.9 dBm/MHz}
  - {name: marine-radar, kind: separation, frequency: 3050 MHz, eirp: -49.1 dBm,
     victim_gain: 27.2 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -108 dBm}
  - {name: marine-radar-measured-leak, kind: separation, frequency: 3050 MHz, eirp: -58.4 dBm,
     victim_gain: 27.2 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -108 dBm}
  - {name: mic-saddle-clamp-weak, kind: separation, frequency: 1200 MHz, eirp: 19.1 dBm,
     victim_gain: -14.5 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -60 dBm}
  - {name: mic-saddle-clamp-strong, kind: separation, frequency: 1200 MHz, eirp: 19.1 dBm,
     victim_gain: -14.5 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -32 dBm}
  - {name: mic-f-connector-weak, kind: separation, frequency: 1200 MHz, eirp: 19.1 dBm,
     victim_gain: -56 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -60 dBm}
  - {name: mic-f-connector-strong, kind: separation, frequency: 1200 MHz, eirp: 19.1 dBm,
     victim_gain: -56 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -32 dBm}
  - {name: ten-mics-saddle-clamp-weak, kind: separation, frequency: 1200 MHz, eirp: 29.1 dBm,
     victim_gain: -14.5 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -60 dBm}
  - {name: ten-mics-saddle-clamp-strong, kind: separation, frequency: 1200 MHz, eirp: 29.1 dBm,
     victim_gain: -14.5 dBi, feeder_loss: 0 dB, extra_loss: 0 dB, permitted: -32 dBm}
