id: radcom_lte_feedback_sink
label: LTE Feedback Sink
category: '[RadCom]/LTE'
flags: [python]

parameters:
- {id: address, label: Address, dtype: string, default: 'tcp://127.0.0.1:5570'}

inputs:
- {domain: message, id: feedback}

templates:
  imports: from gnuradio import radcom
  make: >-
    radcom.lte.FeedbackSinkBlock(${address})

documentation: |-
  Sends a Reporting Receiver's feedback over ZeroMQ, to a Feedback Source in another process.

  It never waits. What finds its queue full is dropped.

file_format: 1
