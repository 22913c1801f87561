name: cispr32-class-b
title: CISPR 32 class B, quasi-peak to 1 GHz and average above
distance: 3 m
ranges:
  - {from: 30 MHz, to: 230 MHz, field: 30 dBuV/m, distance: 10 m, detector: quasi-peak}
  - {from: 230 MHz, to: 1 GHz, field: 37 dBuV/m, distance: 10 m, detector: quasi-peak}
  - {from: 1 GHz, to: 3 GHz, field: 50 dBuV/m, bandwidth: 1 MHz, detector: average}
  - {from: 3 GHz, to: 6 GHz, field: 54 dBuV/m, bandwidth: 1 MHz, detector: average}
