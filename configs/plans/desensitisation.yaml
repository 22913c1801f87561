procedure: desensitisation
scene: packet-radio
dut:
  name: UHF wireless LAN
wanted: {frequency: 605 MHz, level: -70 dBm, waveform: lan-5mhz-bpsk}
interferer:
  frequency: [593.142857 MHz, 599.142857 MHz, 605.142857 MHz, 611.142857 MHz, 617.142857 MHz]
  level: -10 dBm
  signal: isdbt-64qam-3/4
packets: 1000
