name: fcc-15.109-class-b
title: FCC 15.109 class B
distance: 3 m
ranges:
  - {from: 30 MHz, to: 88 MHz, field: 100 uV/m, detector: quasi-peak}
  - {from: 88 MHz, to: 216 MHz, field: 150 uV/m, detector: quasi-peak}
  - {from: 216 MHz, to: 960 MHz, field: 200 uV/m, detector: quasi-peak}
  - {from: 960 MHz, to: 1 GHz, field: 500 uV/m, detector: quasi-peak}
  - {above: 1 GHz, field: 500 uV/m, bandwidth: 1 MHz, detector: average}
