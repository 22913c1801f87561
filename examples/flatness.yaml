procedure: flatness                # from own_procedure.py
dut: {name: Combiner}
frequencies: [470 MHz, 530 MHz, 590 MHz, 650 MHz, 710 MHz]
level: -20 dBm
max_ripple: 1 dB
