name: cispr32-outdoor-unit-beam
title: CISPR 32 outdoor unit (LNB), within 7° of the main beam
distance: 3 m
ranges:
  - {from: 1 GHz, to: 18 GHz, field: 37 dBuV/m, bandwidth: 1 MHz, detector: average}
