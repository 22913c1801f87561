description: Every kind of passing fault, now and then. The result should be that of a good day.
seed: 4
faults:
  - {kind: late, role: analyzer, chance: 0.001, lasting: 30 s}
  - {kind: split, role: analyzer, chance: 0.01}
  - {kind: garbled, role: analyzer, chance: 0.001}
  - {kind: overload, role: analyzer, chance: 0.001, lasting: 0.2 s}
  - {kind: missing, role: generator, chance: 0.001}
  - {kind: reset, role: generator, after: 150}
  - {kind: drop, role: mast, after: 20}
  - {kind: stall, role: turntable, after: 60, lasting: 2 s}
  - {kind: unlock, role: tv_analyzer, after: 100, lasting: 2 s}
  - {kind: reset, role: attenuator, after: 50}
