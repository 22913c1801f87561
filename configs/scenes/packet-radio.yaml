description: A wireless LAN with the published sensitivity, beside a TV signal without a filter.
radio:
  sensitivity: -93 dBm
interferer:
  shoulder: 27 dB
  filter: 0 dB
