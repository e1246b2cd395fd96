id: radcom_lte_feedback_source
label: LTE Feedback Source
category: '[RadCom]/LTE'
flags: [python]

parameters:
- {id: address, label: Address, dtype: string, default: 'tcp://127.0.0.1:5570'}

outputs:
- {domain: message, id: feedback}

templates:
  imports: from gnuradio import radcom
  make: >-
    radcom.lte.FeedbackSourceBlock(${address})

documentation: |-
  Listens for a Feedback Sink over ZeroMQ, for an Adaptive Transmitter.

  A malformed message is dropped and counted. Anyone who can reach the address can steer the MCS.

file_format: 1
