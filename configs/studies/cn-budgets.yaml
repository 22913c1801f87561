# Published figures, from studies by Japan's Ministry of Internal Affairs and Communications.
title: Published C/N budgets
studies:
  - {name: sum-34-45-41, kind: cn-budget, sections: [34 dB, 45 dB, 41 dB]}
  - {name: sum-45-41, kind: cn-budget, sections: [45 dB, 41 dB]}
  - {name: sum-32-33, kind: cn-budget, sections: [32 dB, 33 dB]}
  - {name: sum-44-45, kind: cn-budget, sections: [44 dB, 45 dB]}
  - {name: sum-33.5-26.7-29.5, kind: cn-budget, sections: [33.5 dB, 26.7 dB, 29.5 dB]}
  - {name: sum-39.6-29.2-29.6, kind: cn-budget, sections: [39.6 dB, 29.2 dB, 29.6 dB]}
  - {name: radio-isdbt, kind: cn-budget, sections: [32.9 dB, 29.5 dB], total: 24 dB}
  - {name: radio-64qam, kind: cn-budget, sections: [39.5 dB, 29.5 dB], total: 26 dB}
  - {name: offset-isdbt, kind: cn-budget, sections: [45 dB, 41.5 dB], digital: isdbt-64qam-7/8}
  - {name: offset-64qam, kind: cn-budget, sections: [45 dB, 41.5 dB], digital: j83c-64qam}
