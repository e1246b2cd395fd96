id: radcom_thoracs_receiver
label: THoRaCs Data Receiver
category: '[RadCom]/THoRaCs'
flags: [python]

parameters:
- id: config
  label: Config
  dtype: raw
  default: radcom.thoracs.Config()
- id: decoder
  label: Decoder
  dtype: string
  default: tracking
  options: [tracking, paper]

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: message, id: packets, optional: true}
- {domain: message, id: soft_bits, optional: true}
- {domain: message, id: symbols, optional: true}
- {domain: message, id: raw_symbols, optional: true}

asserts:
- ${ hasattr(config, 'pilot_interval') }

templates:
  imports: from gnuradio import radcom
  make: radcom.thoracs.ReceiverBlock(${config}, decoder=${decoder})
  callbacks:
  - set_decoder(${decoder})

documentation: |-
  Finds a THoRaCs radar's pulses, equalises them, and reads the data on their subcarriers.

  Config: the transmitter's THoRaCs Config.
  Decoder: tracking follows phase, timing and gain on every pulse. paper carries on from the pilots.

  The port packets gives each payload as a PDU. Its metadata has counter, start,
  frequency_offset_hz, clock_offset_ppm and snr_db. The port soft_bits feeds a Turbo Decoder.
  The ports symbols and raw_symbols give the points after and before the phase is corrected.

file_format: 1
