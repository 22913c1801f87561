name: cispr32-class-a
title: CISPR 32 class A, quasi-peak to 1 GHz and peak above
distance: 3 m
ranges:
  - {from: 30 MHz, to: 230 MHz, field: 40 dBuV/m, distance: 10 m, detector: quasi-peak}
  - {from: 230 MHz, to: 1 GHz, field: 47 dBuV/m, distance: 10 m, detector: quasi-peak}
  - {from: 1 GHz, to: 3 GHz, field: 76 dBuV/m, bandwidth: 1 MHz, detector: peak}
  - {from: 3 GHz, to: 6 GHz, field: 80 dBuV/m, bandwidth: 1 MHz, detector: peak}
