# Published figures, from studies by Japan's Ministry of Internal Affairs and Communications.
title: Published sharing cases
studies:
  - {name: phone-39.4, kind: satellite-phone, needed_distance: 43.2 m, elevation: 39.4 deg, terminal_height: 1.5 m, source_height: 10 m}
  - {name: phone-47.8, kind: satellite-phone, needed_distance: 43.2 m, elevation: 47.8 deg, terminal_height: 1.5 m, source_height: 10 m}
  - {name: phone-50.9, kind: satellite-phone, needed_distance: 43.2 m, elevation: 50.9 deg, terminal_height: 1.5 m, source_height: 10 m}
  - {name: fpu-mobile, kind: broadcast-link, frequency: 2330 MHz, power: 40 W/17.5 MHz, feeder_loss: 1.4 dB,
     transmitter_gain: 7.2 dBi, receiver_gain: 18.1 dBi, transmitter_height: 3.5 m, receiver_height: 10 m,
     path: 10 km, margins: 15 dB, du: 13 dB, eirp: -64.4 dBm/MHz, extra_loss: 0 dB}
  - {name: fpu-fixed, kind: broadcast-link, frequency: 2330 MHz, power: 40 W/17.5 MHz, feeder_loss: 1.4 dB,
     transmitter_gain: 12 dBi, receiver_gain: 21.1 dBi, transmitter_height: 3.5 m, receiver_height: 40 m,
     path: 50 km, margins: 5.1 dB, du: 17.4 dB, eirp: -64.4 dBm/MHz, extra_loss: 0 dB}
  - {name: fpu-fixed-cabinet, kind: broadcast-link, frequency: 2330 MHz, power: 40 W/17.5 MHz, feeder_loss: 1.4 dB,
     transmitter_gain: 12 dBi, receiver_gain: 21.1 dBi, transmitter_height: 3.5 m, receiver_height: 40 m,
     path: 50 km, margins: 5.1 dB, du: 17.4 dB, eirp: -64.4 dBm/MHz, extra_loss: 15 dB}
  - {name: link-23ghz, kind: link-to-link, frequency: 23.2 GHz, protection_ratio: 29 dB, wanted_eirp: 69 dBm,
     interfering_eirp: 69 dBm, path: 2 km, sweep: {path: [0.2 km, 0.5 km, 1 km, 2 km, 3 km, 4 km, 5 km]}}
