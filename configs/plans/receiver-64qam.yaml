# Published targets (JCTEA STD-007). Each holds if the BER before correction is at most 1e-4.
procedure: receiver-targets
scene: set-top-box
dut:
  name: Set-top box
wanted:
  signal: j83c-64qam
  level: -52.75 dBm                # 56 dBuV at 75 ohm
  channels: [24]
dwell: 60 s
cn: 28 dB
co_channel_ud: -26 dB
adjacent_ud: 24 dB
interferer_level: 0 dBm
spurious: {from: 10 MHz, to: 770 MHz, max: 30 dBuV}
return_loss: {measured: set-top-box.s1p, min: 6 dB}
entered:
  - {name: Video S/N, unit: dB, min: 45}
  - {name: Video response, unit: dB, min: -3, max: 1}
  - {name: Differential gain, unit: "%", min: -5, max: 5}
  - {name: Differential phase, unit: deg, min: -5, max: 5}
  - {name: Audio response, unit: dB, min: -3, max: 1}
  - {name: Audio crosstalk, unit: dB, max: -60}
