id: radcom_ofdm_receiver
label: OFDM Receiver (RadCom)
category: '[RadCom]/OFDM'
flags: [python]

parameters:
- id: config
  label: Config
  dtype: raw
  default: radcom.ofdm.Config()
- id: pulse
  label: Radar pulse
  dtype: raw
  default: radcom.radar.Pulse()
- id: pulse_offset_hz
  label: Radar offset (Hz)
  dtype: real
  default: '0'
  hide: part
- id: decoder
  label: Decoder
  dtype: string
  default: optimal
  options: [optimal, subtime, subfreq, subnone, slicing, blanking]

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: message
  id: packets
  optional: true
- domain: message
  id: raw_symbols
  optional: true
- domain: message
  id: symbols
  optional: true
- domain: message
  id: soft_bits
  optional: true

asserts:
- ${ decoder in ('optimal', 'subtime', 'subfreq', 'subnone', 'slicing', 'blanking') }

templates:
  imports: from gnuradio import radcom
  make: >-
    radcom.ofdm.ReceiverBlock(${config}, ${pulse}, pulse_offset_hz=${pulse_offset_hz},
    decoder=${decoder})
  callbacks:
  - set_pulse(${pulse}, ${pulse_offset_hz})
  - set_decoder(${decoder})

documentation: |-
  Finds and decodes frames under a radar. It is told only the shape of the pulses.

  Config: the transmitter's OFDM Config.
  Radar pulse: a Radar Pulse. With None, nothing is done about a radar.
  Radar offset: roughly where the radar's carrier is.
  Decoder: one of the four rules of Nartasilpa et al., or a baseline: slicing or blanking.

  The port packets gives each payload as a PDU. Its metadata has counter, start,
  frequency_offset_hz, snr_db, pulse_starts and pulse_gains. The ports symbols and raw_symbols
  give the equalised points without and with the radar, for constellation plots.

file_format: 1
