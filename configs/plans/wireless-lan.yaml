procedure: transmitter-spectrum
scene: transmitter
dut:
  name: UHF wireless LAN, 5 MHz
frequency: 605 MHz
channel_bandwidth: 5 MHz
signal_bandwidth: 4.2 MHz
rated_power: 100 mW
power_tolerance: {above: 20 %, below: 80 %}
frequency_tolerance: 50 ppm
max_occupied_bandwidth: 4.5 MHz
unwanted:                          # in 100 kHz
  - {from: 470 MHz, to: 590 MHz, max: 50 uW}
  - {from: 590 MHz, to: 602.5 MHz, max: 100 uW}
  - {from: 607.5 MHz, to: 620 MHz, max: 100 uW}
  - {from: 620 MHz, to: 770 MHz, max: 50 uW}
entered:
  - {name: EVM, unit: dB, max: -25}   # an example: use the maker's figure
