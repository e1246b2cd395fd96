id: radcom_turbo_encoder
label: Turbo Packet Encoder
category: '[RadCom]/Coding'
flags: [python]

parameters: []

inputs:
- {domain: stream, dtype: byte}

outputs:
- {domain: stream, dtype: byte}

templates:
  imports: from gnuradio import radcom
  make: radcom.fec.EncoderBlock()

documentation: |-
  Adds a CRC to each packet, and codes it with LTE's turbo code at rate 1/2: n bytes become 2n + 8.

  Both streams are cut by packet_len tags. Put it before a transmitter whose receiver has the port
  soft_bits.

file_format: 1
