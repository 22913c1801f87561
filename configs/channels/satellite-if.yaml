# Published figures: the Japanese study of leakage from satellite-TV receiving equipment (MIC, 2017).
title: BS and 110° CS intermediate frequencies, right-hand then left-hand circular
channels:
  BS-1: 1049.48 MHz
  BS-3: 1087.84 MHz
  BS-5: 1126.20 MHz
  BS-7: 1164.56 MHz
  BS-9: 1202.92 MHz
  BS-11: 1241.28 MHz
  BS-13: 1279.64 MHz
  BS-15: 1318.00 MHz
  BS-17: 1356.36 MHz
  BS-19: 1394.72 MHz
  BS-21: 1433.08 MHz
  BS-23: 1471.44 MHz
  ND-26: 1550.00 MHz
  ND-2: 1613.00 MHz
  ND-4: 1653.00 MHz
  ND-6: 1693.00 MHz
  ND-8: 1733.00 MHz
  ND-10: 1773.00 MHz
  ND-12: 1813.00 MHz
  ND-14: 1853.00 MHz
  ND-16: 1893.00 MHz
  ND-18: 1933.00 MHz
  ND-20: 1973.00 MHz
  ND-22: 2013.00 MHz
  ND-24: 2053.00 MHz
  BS-2: 2241.66 MHz
  BS-4: 2280.02 MHz
  BS-6: 2318.38 MHz
  BS-8: 2356.74 MHz
  BS-10: 2395.10 MHz
  BS-12: 2433.46 MHz
  BS-14: 2471.82 MHz
  BS-16: 2510.18 MHz
  BS-18: 2548.54 MHz
  BS-20: 2586.90 MHz
  BS-22: 2625.26 MHz
  BS-24: 2663.62 MHz
  ND-25: 2726.00 MHz
  ND-1: 2766.00 MHz
  ND-3: 2806.00 MHz
  ND-5: 2846.00 MHz
  ND-7: 2886.00 MHz
  ND-9: 2926.00 MHz
  ND-11: 2966.00 MHz
  ND-13: 3006.00 MHz
  ND-15: 3046.00 MHz
  ND-17: 3086.00 MHz
  ND-19: 3126.00 MHz
  ND-21: 3166.00 MHz
  ND-23: 3206.00 MHz
bands:
  2.5 GHz band: [BS-16, BS-18, BS-20, BS-22]
