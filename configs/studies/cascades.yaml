# Published figures: the four designs of ARIB STD-B63, as printed in Japan's study of satellite-TV leakage (2017).
title: Published distribution cascades
studies:
  - name: house
    kind: cascade
    frequencies: [1032 MHz, 1489 MHz, 1595 MHz, 2071 MHz, 2180 MHz, 2680 MHz, 3220 MHz]
    source: 74.5 dBuV
    outlet: {min: 54 dBuV}
    stages:
      - {name: S-5C-FB 10 m, loss: {1032 MHz: 2.3 dB, 1489 MHz: 2.8 dB, 1595 MHz: 3.0 dB, 2071 MHz: 3.5 dB, 2180 MHz: 3.6 dB, 2680 MHz: 4.1 dB, 3220 MHz: 4.5 dB}}
      - {name: equaliser, loss: {1032 MHz: 5.5 dB, 1489 MHz: 5.0 dB, 1595 MHz: 4.9 dB, 2071 MHz: 4.3 dB, 2180 MHz: 4.2 dB, 2680 MHz: 3.6 dB, 3220 MHz: 3.0 dB}}
      - {name: booster, gain: 34.0 dB, noise_figure: 10 dB}
      - {name: S-5C-FB 10 m, loss: {1032 MHz: 2.3 dB, 1489 MHz: 2.8 dB, 1595 MHz: 3.0 dB, 2071 MHz: 3.5 dB, 2180 MHz: 3.6 dB, 2680 MHz: 4.1 dB, 3220 MHz: 4.5 dB}}
      - {name: splitter-5, loss: {1032 MHz: 10.9 dB, 1489 MHz: 11.5 dB, 1595 MHz: 11.8 dB, 2071 MHz: 13.2 dB, 2180 MHz: 13.5 dB, 2680 MHz: 15.5 dB, 3220 MHz: 18.5 dB}}
      - {name: S-5C-FB 30 m, loss: {1032 MHz: 6.8 dB, 1489 MHz: 8.5 dB, 1595 MHz: 8.9 dB, 2071 MHz: 10.4 dB, 2180 MHz: 10.7 dB, 2680 MHz: 12.2 dB, 3220 MHz: 13.6 dB}}
      - {name: outlet-2, loss: {1032 MHz: 4.6 dB, 1489 MHz: 5.0 dB, 1595 MHz: 5.3 dB, 2071 MHz: 6.7 dB, 2180 MHz: 7.0 dB, 2680 MHz: 8.2 dB, 3220 MHz: 9.5 dB}}
  - name: apartment-1
    kind: cascade
    frequencies: [1032 MHz, 1489 MHz, 1595 MHz, 2071 MHz, 2180 MHz, 2680 MHz, 2720 MHz, 3220 MHz]
    source: 80.0 dBuV
    outlet: {min: 57 dBuV, max: 81 dBuV}
    stages:
      - {name: S-5C-FB 10 m, loss: {1032 MHz: 2.3 dB, 1489 MHz: 2.8 dB, 1595 MHz: 3.0 dB, 2071 MHz: 3.5 dB, 2180 MHz: 3.6 dB, 2680 MHz: 4.1 dB, 2720 MHz: 4.1 dB, 3220 MHz: 4.5 dB}}
      - {name: equaliser, loss: {1032 MHz: 5.0 dB, 1489 MHz: 4.5 dB, 1595 MHz: 4.3 dB, 2071 MHz: 3.8 dB, 2180 MHz: 3.7 dB, 2680 MHz: 3.2 dB, 2720 MHz: 3.1 dB, 3220 MHz: 2.5 dB}}
      - {name: booster 1, gain: {1032 MHz: 30.2 dB, 1489 MHz: 33.0 dB, 1595 MHz: 33.6 dB, 2071 MHz: 36.6 dB, 2180 MHz: 37.3 dB, 2680 MHz: 40.4 dB, 2720 MHz: 40.6 dB, 3220 MHz: 43.7 dB}, noise_figure: 10 dB}
      - {name: cascade back-off, loss: 3.0 dB}
      - {name: S-7C-FB 50 m, loss: {1032 MHz: 8.4 dB, 1489 MHz: 10.5 dB, 1595 MHz: 11.0 dB, 2071 MHz: 12.9 dB, 2180 MHz: 13.4 dB, 2680 MHz: 15.2 dB, 2720 MHz: 15.3 dB, 3220 MHz: 17.0 dB}}
      - {name: splitter-4, loss: {1032 MHz: 8.7 dB, 1489 MHz: 9.0 dB, 1595 MHz: 9.2 dB, 2071 MHz: 10.3 dB, 2180 MHz: 10.5 dB, 2680 MHz: 11.8 dB, 2720 MHz: 11.9 dB, 3220 MHz: 13.5 dB}}
      - {name: S-7C-FB 30 m, loss: {1032 MHz: 5.0 dB, 1489 MHz: 6.3 dB, 1595 MHz: 6.6 dB, 2071 MHz: 7.8 dB, 2180 MHz: 8.0 dB, 2680 MHz: 9.1 dB, 2720 MHz: 9.2 dB, 3220 MHz: 10.2 dB}}
      - {name: equaliser, loss: {1032 MHz: 5.0 dB, 1489 MHz: 4.1 dB, 1595 MHz: 3.9 dB, 2071 MHz: 3.1 dB, 2180 MHz: 2.9 dB, 2680 MHz: 2.0 dB, 2720 MHz: 1.9 dB, 3220 MHz: 1.0 dB}}
      - {name: booster 2, gain: {1032 MHz: 30.2 dB, 1489 MHz: 33.0 dB, 1595 MHz: 33.6 dB, 2071 MHz: 36.6 dB, 2180 MHz: 37.3 dB, 2680 MHz: 40.4 dB, 2720 MHz: 40.6 dB, 3220 MHz: 43.7 dB}, noise_figure: 10 dB}
      - {name: cascade back-off, loss: 3.0 dB}
      - {name: S-7C-FB 0.5 m, loss: {1032 MHz: 0.1 dB, 1489 MHz: 0.1 dB, 1595 MHz: 0.1 dB, 2071 MHz: 0.1 dB, 2180 MHz: 0.1 dB, 2680 MHz: 0.2 dB, 2720 MHz: 0.2 dB, 3220 MHz: 0.2 dB}}
      - {name: tap-4, loss: {1032 MHz: 5.2 dB, 1489 MHz: 5.5 dB, 1595 MHz: 5.6 dB, 2071 MHz: 5.9 dB, 2180 MHz: 6.0 dB, 2680 MHz: 6.6 dB, 2720 MHz: 6.7 dB, 3220 MHz: 7.5 dB}}
      - {name: S-7C-FB 12 m, loss: {1032 MHz: 2.0 dB, 1489 MHz: 2.5 dB, 1595 MHz: 2.6 dB, 2071 MHz: 3.1 dB, 2180 MHz: 3.2 dB, 2680 MHz: 3.6 dB, 2720 MHz: 3.7 dB, 3220 MHz: 4.1 dB}}
      - {name: splitter-6, loss: {1032 MHz: 11.6 dB, 1489 MHz: 12.0 dB, 1595 MHz: 12.3 dB, 2071 MHz: 13.7 dB, 2180 MHz: 14.0 dB, 2680 MHz: 16.3 dB, 2720 MHz: 16.5 dB, 3220 MHz: 18.5 dB}}
      - {name: S-7C-FB 13 m, loss: {1032 MHz: 2.2 dB, 1489 MHz: 2.7 dB, 1595 MHz: 2.9 dB, 2071 MHz: 3.4 dB, 2180 MHz: 3.5 dB, 2680 MHz: 4.0 dB, 2720 MHz: 4.0 dB, 3220 MHz: 4.4 dB}}
      - {name: splitter-4, loss: {1032 MHz: 8.7 dB, 1489 MHz: 9.0 dB, 1595 MHz: 9.2 dB, 2071 MHz: 10.3 dB, 2180 MHz: 10.5 dB, 2680 MHz: 11.8 dB, 2720 MHz: 11.9 dB, 3220 MHz: 13.5 dB}}
      - {name: S-5C-FB 10 m, loss: {1032 MHz: 2.3 dB, 1489 MHz: 2.8 dB, 1595 MHz: 3.0 dB, 2071 MHz: 3.5 dB, 2180 MHz: 3.6 dB, 2680 MHz: 4.1 dB, 2720 MHz: 4.1 dB, 3220 MHz: 4.5 dB}}
      - {name: outlet-1, loss: {1032 MHz: 0.8 dB, 1489 MHz: 0.8 dB, 1595 MHz: 0.9 dB, 2071 MHz: 1.4 dB, 2180 MHz: 1.5 dB, 2680 MHz: 2.1 dB, 2720 MHz: 2.1 dB, 3220 MHz: 2.5 dB}}
  - name: apartment-2
    kind: cascade
    frequencies: [1032 MHz, 1489 MHz, 1595 MHz, 2071 MHz, 2180 MHz, 2680 MHz, 2720 MHz, 3220 MHz]
    source: 80.0 dBuV
    outlet: {min: 57 dBuV, max: 81 dBuV}
    stages:
      - {name: S-5C-FB 10 m, loss: {1032 MHz: 2.3 dB, 1489 MHz: 2.8 dB, 1595 MHz: 3.0 dB, 2071 MHz: 3.5 dB, 2180 MHz: 3.6 dB, 2680 MHz: 4.1 dB, 2720 MHz: 4.1 dB, 3220 MHz: 4.5 dB}}
      - {name: equaliser, loss: {1032 MHz: 7.0 dB, 1489 MHz: 6.5 dB, 1595 MHz: 6.3 dB, 2071 MHz: 5.8 dB, 2180 MHz: 5.7 dB, 2680 MHz: 5.2 dB, 2720 MHz: 5.1 dB, 3220 MHz: 4.5 dB}}
      - {name: booster 1, gain: {1032 MHz: 26.2 dB, 1489 MHz: 29.1 dB, 1595 MHz: 29.7 dB, 2071 MHz: 32.7 dB, 2180 MHz: 33.4 dB, 2680 MHz: 36.6 dB, 2720 MHz: 36.8 dB, 3220 MHz: 40.0 dB}, noise_figure: 10 dB}
      - {name: cascade back-off, loss: 3.0 dB}
      - {name: S-7C-FB 50 m, loss: {1032 MHz: 8.4 dB, 1489 MHz: 10.5 dB, 1595 MHz: 11.0 dB, 2071 MHz: 12.9 dB, 2180 MHz: 13.4 dB, 2680 MHz: 15.2 dB, 2720 MHz: 15.3 dB, 3220 MHz: 17.0 dB}}
      - {name: splitter-4, loss: {1032 MHz: 8.7 dB, 1489 MHz: 9.0 dB, 1595 MHz: 9.2 dB, 2071 MHz: 10.3 dB, 2180 MHz: 10.5 dB, 2680 MHz: 11.8 dB, 2720 MHz: 11.9 dB, 3220 MHz: 13.5 dB}}
      - {name: S-7C-FB 30 m, loss: {1032 MHz: 5.0 dB, 1489 MHz: 6.3 dB, 1595 MHz: 6.6 dB, 2071 MHz: 7.8 dB, 2180 MHz: 8.0 dB, 2680 MHz: 9.1 dB, 2720 MHz: 9.2 dB, 3220 MHz: 10.2 dB}}
      - {name: equaliser, loss: {1032 MHz: 3.0 dB, 1489 MHz: 2.5 dB, 1595 MHz: 2.3 dB, 2071 MHz: 1.8 dB, 2180 MHz: 1.7 dB, 2680 MHz: 1.2 dB, 2720 MHz: 1.1 dB, 3220 MHz: 0.5 dB}}
      - {name: booster 2, gain: {1032 MHz: 26.2 dB, 1489 MHz: 29.1 dB, 1595 MHz: 29.7 dB, 2071 MHz: 32.7 dB, 2180 MHz: 33.4 dB, 2680 MHz: 36.6 dB, 2720 MHz: 36.8 dB, 3220 MHz: 40.0 dB}, noise_figure: 10 dB}
      - {name: cascade back-off, loss: 1.0 dB}
      - {name: S-7C-FB 0.5 m, loss: {1032 MHz: 0.1 dB, 1489 MHz: 0.1 dB, 1595 MHz: 0.1 dB, 2071 MHz: 0.1 dB, 2180 MHz: 0.1 dB, 2680 MHz: 0.2 dB, 2720 MHz: 0.2 dB, 3220 MHz: 0.2 dB}}
      - {name: tap-4, loss: {1032 MHz: 5.2 dB, 1489 MHz: 5.5 dB, 1595 MHz: 5.6 dB, 2071 MHz: 5.9 dB, 2180 MHz: 6.0 dB, 2680 MHz: 6.6 dB, 2720 MHz: 6.7 dB, 3220 MHz: 7.5 dB}}
      - {name: S-7C-FB 12 m, loss: {1032 MHz: 2.0 dB, 1489 MHz: 2.5 dB, 1595 MHz: 2.6 dB, 2071 MHz: 3.1 dB, 2180 MHz: 3.2 dB, 2680 MHz: 3.6 dB, 2720 MHz: 3.7 dB, 3220 MHz: 4.1 dB}}
      - {name: splitter-6, loss: {1032 MHz: 11.6 dB, 1489 MHz: 12.0 dB, 1595 MHz: 12.3 dB, 2071 MHz: 13.7 dB, 2180 MHz: 14.0 dB, 2680 MHz: 16.3 dB, 2720 MHz: 16.5 dB, 3220 MHz: 18.5 dB}}
      - {name: S-7C-FB 13 m, loss: {1032 MHz: 2.2 dB, 1489 MHz: 2.7 dB, 1595 MHz: 2.9 dB, 2071 MHz: 3.4 dB, 2180 MHz: 3.5 dB, 2680 MHz: 4.0 dB, 2720 MHz: 4.0 dB, 3220 MHz: 4.4 dB}}
      - {name: equaliser, loss: {1032 MHz: 3.0 dB, 1489 MHz: 2.6 dB, 1595 MHz: 2.5 dB, 2071 MHz: 2.0 dB, 2180 MHz: 2.0 dB, 2680 MHz: 1.5 dB, 2720 MHz: 1.5 dB, 3220 MHz: 1.0 dB}}
      - {name: booster 3, gain: 10.0 dB, noise_figure: 10 dB}
      - {name: S-7C-FB 0.5 m, loss: {1032 MHz: 0.1 dB, 1489 MHz: 0.1 dB, 1595 MHz: 0.1 dB, 2071 MHz: 0.1 dB, 2180 MHz: 0.1 dB, 2680 MHz: 0.2 dB, 2720 MHz: 0.2 dB, 3220 MHz: 0.2 dB}}
      - {name: splitter-4, loss: {1032 MHz: 8.7 dB, 1489 MHz: 9.0 dB, 1595 MHz: 9.2 dB, 2071 MHz: 10.3 dB, 2180 MHz: 10.5 dB, 2680 MHz: 11.8 dB, 2720 MHz: 11.9 dB, 3220 MHz: 13.5 dB}}
      - {name: S-5C-FB 10 m, loss: {1032 MHz: 2.3 dB, 1489 MHz: 2.8 dB, 1595 MHz: 3.0 dB, 2071 MHz: 3.5 dB, 2180 MHz: 3.6 dB, 2680 MHz: 4.1 dB, 2720 MHz: 4.1 dB, 3220 MHz: 4.5 dB}}
      - {name: outlet-1, loss: {1032 MHz: 0.8 dB, 1489 MHz: 0.8 dB, 1595 MHz: 0.9 dB, 2071 MHz: 1.4 dB, 2180 MHz: 1.5 dB, 2680 MHz: 2.1 dB, 2720 MHz: 2.1 dB, 3220 MHz: 2.5 dB}}
  - name: apartment-3
    kind: cascade
    frequencies: [1032 MHz, 1489 MHz, 1595 MHz, 2071 MHz, 2180 MHz, 2680 MHz, 2720 MHz, 3220 MHz]
    source: 80.0 dBuV
    outlet: {min: 57 dBuV, max: 81 dBuV}
    stages:
      - {name: S-5C-FB 10 m, loss: {1032 MHz: 2.3 dB, 1489 MHz: 2.8 dB, 1595 MHz: 3.0 dB, 2071 MHz: 3.5 dB, 2180 MHz: 3.6 dB, 2680 MHz: 4.1 dB, 2720 MHz: 4.1 dB, 3220 MHz: 4.5 dB}}
      - {name: equaliser, loss: {1032 MHz: 7.0 dB, 1489 MHz: 6.5 dB, 1595 MHz: 6.3 dB, 2071 MHz: 5.8 dB, 2180 MHz: 5.7 dB, 2680 MHz: 5.2 dB, 2720 MHz: 5.1 dB, 3220 MHz: 4.5 dB}}
      - {name: booster 1, gain: {1032 MHz: 26.2 dB, 1489 MHz: 29.1 dB, 1595 MHz: 29.7 dB, 2071 MHz: 32.7 dB, 2180 MHz: 33.4 dB, 2680 MHz: 36.6 dB, 2720 MHz: 36.8 dB, 3220 MHz: 40.0 dB}, noise_figure: 10 dB}
      - {name: cascade back-off, loss: 1.0 dB}
      - {name: S-7C-FB 0.5 m, loss: {1032 MHz: 0.1 dB, 1489 MHz: 0.1 dB, 1595 MHz: 0.1 dB, 2071 MHz: 0.1 dB, 2180 MHz: 0.1 dB, 2680 MHz: 0.2 dB, 2720 MHz: 0.2 dB, 3220 MHz: 0.2 dB}}
      - {name: splitter-4, loss: {1032 MHz: 8.7 dB, 1489 MHz: 9.0 dB, 1595 MHz: 9.2 dB, 2071 MHz: 10.3 dB, 2180 MHz: 10.5 dB, 2680 MHz: 11.8 dB, 2720 MHz: 11.9 dB, 3220 MHz: 13.5 dB}}
      - {name: S-7C-FB 48 m, loss: {1032 MHz: 8.0 dB, 1489 MHz: 10.1 dB, 1595 MHz: 10.5 dB, 2071 MHz: 12.4 dB, 2180 MHz: 12.8 dB, 2680 MHz: 14.6 dB, 2720 MHz: 14.7 dB, 3220 MHz: 16.4 dB}}
      - {name: splitter-6, loss: {1032 MHz: 11.6 dB, 1489 MHz: 12.0 dB, 1595 MHz: 12.3 dB, 2071 MHz: 13.7 dB, 2180 MHz: 14.0 dB, 2680 MHz: 16.3 dB, 2720 MHz: 16.5 dB, 3220 MHz: 18.5 dB}}
      - {name: S-7C-FB 32 m, loss: {1032 MHz: 5.4 dB, 1489 MHz: 6.7 dB, 1595 MHz: 7.0 dB, 2071 MHz: 8.3 dB, 2180 MHz: 8.5 dB, 2680 MHz: 9.7 dB, 2720 MHz: 9.8 dB, 3220 MHz: 10.9 dB}}
      - {name: equaliser, loss: {1032 MHz: 2.5 dB, 1489 MHz: 2.1 dB, 1595 MHz: 2.0 dB, 2071 MHz: 1.5 dB, 2180 MHz: 1.5 dB, 2680 MHz: 1.0 dB, 2720 MHz: 1.0 dB, 3220 MHz: 0.5 dB}}
      - {name: booster 2, gain: {1032 MHz: 26.2 dB, 1489 MHz: 29.1 dB, 1595 MHz: 29.7 dB, 2071 MHz: 32.7 dB, 2180 MHz: 33.4 dB, 2680 MHz: 36.6 dB, 2720 MHz: 36.8 dB, 3220 MHz: 40.0 dB}, noise_figure: 10 dB}
      - {name: S-7C-FB 0.5 m, loss: {1032 MHz: 0.1 dB, 1489 MHz: 0.1 dB, 1595 MHz: 0.1 dB, 2071 MHz: 0.1 dB, 2180 MHz: 0.1 dB, 2680 MHz: 0.2 dB, 2720 MHz: 0.2 dB, 3220 MHz: 0.2 dB}}
      - {name: tap-4, loss: {1032 MHz: 5.2 dB, 1489 MHz: 5.5 dB, 1595 MHz: 5.6 dB, 2071 MHz: 5.9 dB, 2180 MHz: 6.0 dB, 2680 MHz: 6.6 dB, 2720 MHz: 6.7 dB, 3220 MHz: 7.5 dB}}
      - {name: S-7C-FB 12.8 m, loss: {1032 MHz: 2.1 dB, 1489 MHz: 2.7 dB, 1595 MHz: 2.8 dB, 2071 MHz: 3.3 dB, 2180 MHz: 3.4 dB, 2680 MHz: 3.9 dB, 2720 MHz: 3.9 dB, 3220 MHz: 4.4 dB}}
      - {name: splitter-6, loss: {1032 MHz: 11.6 dB, 1489 MHz: 12.0 dB, 1595 MHz: 12.3 dB, 2071 MHz: 13.7 dB, 2180 MHz: 14.0 dB, 2680 MHz: 16.3 dB, 2720 MHz: 16.5 dB, 3220 MHz: 18.5 dB}}
      - {name: S-7C-FB 13 m, loss: {1032 MHz: 2.2 dB, 1489 MHz: 2.7 dB, 1595 MHz: 2.9 dB, 2071 MHz: 3.4 dB, 2180 MHz: 3.5 dB, 2680 MHz: 4.0 dB, 2720 MHz: 4.0 dB, 3220 MHz: 4.4 dB}}
      - {name: equaliser, loss: {1032 MHz: 2.5 dB, 1489 MHz: 2.1 dB, 1595 MHz: 2.0 dB, 2071 MHz: 1.5 dB, 2180 MHz: 1.5 dB, 2680 MHz: 1.0 dB, 2720 MHz: 1.0 dB, 3220 MHz: 0.5 dB}}
      - {name: booster 3, gain: {1032 MHz: 10.2 dB, 1489 MHz: 13.1 dB, 1595 MHz: 13.7 dB, 2071 MHz: 16.7 dB, 2180 MHz: 17.4 dB, 2680 MHz: 20.6 dB, 2720 MHz: 20.8 dB, 3220 MHz: 24.0 dB}, noise_figure: 10 dB}
      - {name: S-7C-FB 0.5 m, loss: {1032 MHz: 0.1 dB, 1489 MHz: 0.1 dB, 1595 MHz: 0.1 dB, 2071 MHz: 0.1 dB, 2180 MHz: 0.1 dB, 2680 MHz: 0.2 dB, 2720 MHz: 0.2 dB, 3220 MHz: 0.2 dB}}
      - {name: splitter-4, loss: {1032 MHz: 8.7 dB, 1489 MHz: 9.0 dB, 1595 MHz: 9.2 dB, 2071 MHz: 10.3 dB, 2180 MHz: 10.5 dB, 2680 MHz: 11.8 dB, 2720 MHz: 11.9 dB, 3220 MHz: 13.5 dB}}
      - {name: S-5C-FB 10 m, loss: {1032 MHz: 2.3 dB, 1489 MHz: 2.8 dB, 1595 MHz: 3.0 dB, 2071 MHz: 3.5 dB, 2180 MHz: 3.6 dB, 2680 MHz: 4.1 dB, 2720 MHz: 4.1 dB, 3220 MHz: 4.5 dB}}
      - {name: outlet-1, loss: {1032 MHz: 0.8 dB, 1489 MHz: 0.8 dB, 1595 MHz: 0.9 dB, 2071 MHz: 1.4 dB, 2180 MHz: 1.5 dB, 2680 MHz: 2.1 dB, 2720 MHz: 2.1 dB, 3220 MHz: 2.5 dB}}
