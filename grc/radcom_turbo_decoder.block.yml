id: radcom_turbo_decoder
label: Turbo Packet Decoder
category: '[RadCom]/Coding'
flags: [python]

parameters: []

inputs:
- {domain: message, id: soft_bits}

outputs:
- {domain: message, id: packets, optional: true}

templates:
  imports: from gnuradio import radcom
  make: radcom.fec.DecoderBlock()

documentation: |-
  Decodes the packets of a Turbo Packet Encoder, from a receiver's port soft_bits.

  The metadata gains crc_ok. Where that is false, the bytes are the decoder's best guess.

file_format: 1
