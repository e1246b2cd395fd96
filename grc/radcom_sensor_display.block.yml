id: radcom_sensor_display
label: Radar Sensor Display
category: '[RadCom]/Sensing'
flags: [python]

parameters:
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  default: ''
  hide: part

inputs:
- {domain: message, id: survey}

templates:
  imports: from gnuradio import radcom
  make: |-
    % if str(gui_hint):
    radcom.sensing.DisplayBlock()
    ${gui_hint() % ('self.%s.widget' % id)}
    % else:
    radcom.sensing.DisplayBlock(getattr(self, 'top_layout', None))
    % endif

documentation: |-
  Draws the latest survey of a Radar Sensor: each pulse's power, frequency and interval against time,
  with a colour for each radar and the standard waveforms that it fits. It needs a QT GUI flowgraph.

file_format: 1
