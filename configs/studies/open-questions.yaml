# Nothing was published on these. Apart from the survey's density, the figures are examples.
title: Many sources, and an earth station
studies:
  - name: town
    kind: many-sources
    frequency: 2545 MHz
    eirp: -64.4 dBm/MHz
    spread: 5 dB
    density: 12.8 /km2             # a survey found 1,270 leaking buildings in 99 km2
    min_distance: 5 m
    radius: 1.5 km
    victim_gain: 17 dBi
    feeder_loss: 5 dB
    permitted: -114 dBm/MHz
    sweep:
      eirp: {from: -64.4 dBm/MHz, to: -34.4 dBm/MHz, step: 5 dB}
  - name: earth-station
    kind: earth-station
    frequency: 2250 MHz
    eirp: 46.2 dBuV/m per channel at 3 m
    source_bandwidth: 33.7561 MHz
    victim_gain: 47 dBi
    envelope: s.465
    elevation: 5 deg
    noise: -119 dBm/MHz
    i_over_n: -10 dB
    positions:
      - {distance: 0.5 km, azimuth: 0 deg, height: 10 m}
      - {distance: 0.8 km, azimuth: 30 deg}
      - {distance: 2 km, azimuth: 1 deg, height: 120 m}
