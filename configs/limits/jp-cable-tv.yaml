name: jp-cable-tv
title: Leakage from cable TV (Japan), by a dipole in both polarizations; apply it within your cable band
distance: 3 m
ranges:
  - {field: 50 uV/m}
