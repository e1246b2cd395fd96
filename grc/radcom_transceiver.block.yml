id: radcom_transceiver
label: Radio Transceiver
category: '[RadCom]/Radio'
flags: [python, throttle]

parameters:
- id: radio
  label: Radio
  dtype: string
  default: loopback
- id: sample_rate
  label: Sample rate
  dtype: real
  default: samp_rate
- id: channel
  label: Channel
  dtype: raw
  default: radcom.channel.Config()
- id: real_time
  label: Real time
  dtype: bool
  default: 'True'
  hide: part

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ sample_rate > 0 }

templates:
  imports: from gnuradio import radcom
  make: radcom.radio.TransceiverBlock(${radio}, ${sample_rate}, ${channel}, ${real_time})
  callbacks:
  - set_channel(${channel})

documentation: |-
  Sends its input through a radio, and puts out what the same radio receives.

  Radio: loopback, the simulated channel.
  Channel: a Channel Config, for the loopback.
  Real time: whether the loopback keeps to the sample rate, as live plots need.

file_format: 1
