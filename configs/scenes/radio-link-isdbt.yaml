description: Cable TV over a 23 GHz link, with the published sections.
sections:
  - {name: radio-in, cn: 32.9 dB}
  - {name: radio-out, cn: 45 dB, attenuated: true}
  - {name: terminal, cn: 29.5 dB}
