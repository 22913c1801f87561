# Published figures, from studies by Japan's Ministry of Internal Affairs and Communications.
title: Exposure near a 23 GHz dish
studies:
  - {name: dish-23ghz, kind: exposure, frequency: 23.2 GHz, power: 1 W, feeder_loss: 1 dB, gain: 40 dBi, reflection: water,
     distance: 7.7 m, pattern: dish-23ghz.csv}
