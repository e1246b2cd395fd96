id: radcom_channel_config
label: Channel Config
category: '[RadCom]/Channel'
flags: [python, show_id]

parameters:
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '25'
- id: radar
  label: Radar
  dtype: raw
  default: None
- id: inr_db
  label: INR (dB)
  dtype: real
  default: '55'
- id: taps
  label: Multipath taps
  dtype: complex_vector
  default: '[1]'
- id: frequency_offset_hz
  label: Carrier offset (Hz)
  dtype: real
  default: '0'
- id: clock_offset_ppm
  label: Clock offset (ppm)
  dtype: real
  default: '0'
  hide: part
- id: signal_power
  label: Signal power
  dtype: real
  default: '1'
  hide: part
- id: gain_db
  label: Gain (dB)
  dtype: real
  default: '0'
  hide: part
- id: dc
  label: DC offset
  dtype: complex
  default: '0'
  hide: part
- id: full_scale
  label: ADC full scale
  dtype: raw
  default: None
  hide: part
- id: adc_bits
  label: ADC bits
  dtype: raw
  default: None
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: fading
  label: Fading
  dtype: enum
  default: None
  options: [None, "'epa'", "'eva'", "'etu'"]
  option_labels: [None, EPA, EVA, ETU]
  hide: ${ 'part' if fading == 'None' else 'none' }
- id: doppler_hz
  label: Doppler (Hz)
  dtype: real
  default: '5'
  hide: ${ 'part' if fading == 'None' else 'none' }
- id: matrix
  label: MIMO matrix
  dtype: raw
  default: None
  hide: part

asserts:
- ${ len(taps) > 0 }
- ${ signal_power > 0 }
- ${ -1000 <= clock_offset_ppm <= 1000 }

value: >-
  ${ radcom.channel.Config(snr_db, radar, inr_db, taps, frequency_offset_hz, clock_offset_ppm,
  signal_power, gain_db, dc, full_scale, adc_bits, seed, eval(fading), doppler_hz, matrix) }

templates:
  imports: from gnuradio import radcom
  var_make: >-
    self.${id} = ${id} = radcom.channel.Config(${snr_db}, ${radar}, ${inr_db}, ${taps},
    ${frequency_offset_hz}, ${clock_offset_ppm}, ${signal_power}, ${gain_db}, ${dc},
    ${full_scale}, ${adc_bits}, ${seed}, ${fading}, ${doppler_hz}, ${matrix})
  callbacks:
  - >-
    self.set_${id}(radcom.channel.Config(${snr_db}, ${radar}, ${inr_db}, ${taps},
    ${frequency_offset_hz}, ${clock_offset_ppm}, ${signal_power}, ${gain_db}, ${dc},
    ${full_scale}, ${adc_bits}, ${seed}, ${fading}, ${doppler_hz}, ${matrix}))

documentation: |-
  What the simulated channel does, as a variable for Loopback Channel and Radio Transceiver.

  SNR: the signal's power while it is on, over the noise in each sample.
  Radar: a Radar Pulse Train, a Radar Preset or None.
  INR: a pulse's power over the same noise.
  Signal power: that of the input. This module's transmitters send 1.
  ADC full scale: I and Q clip at this. None for no clipping.
  ADC bits: None for no quantisation.
  MIMO matrix: for a MIMO loopback, a row of gains for each output. None for Rayleigh gains.

  All but the clock offset, the ADC, the fading, the matrix and the seed can change while the flowgraph runs.

file_format: 1
