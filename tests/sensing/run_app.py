# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the flowgraph that grcc made until it shows a radar. Prints that, and moves every control.

Usage: run_app.py PICTURE [RADIO]
"""

import importlib
import json
import sys

from PyQt5 import Qt

picture, *radio = sys.argv[1:]
sys.path.insert(0, ".")
application = Qt.QApplication([])
flowgraph = importlib.import_module("radar_sensing").radar_sensing(
    radio=radio[0] if radio else "loopback"
)


def check():
    drawn = flowgraph.display.widget.figure.axes
    if not (drawn and flowgraph.sensor.survey.radars):
        return
    flowgraph.grab().save(picture)
    legend = [text.get_text() for text in drawn[0].get_legend().get_texts()]
    print(json.dumps({"legend": legend, **flowgraph.sensor.survey.as_dict()}))
    flowgraph.set_snr_db(40)
    flowgraph.set_inr_db(-10)
    flowgraph.set_waveform("fcc-4")
    timer.stop()
    application.quit()


timer = Qt.QTimer(timeout=check)
timer.start(50)
flowgraph.start()
flowgraph.resize(900, 800)
flowgraph.show()
application.exec_()
flowgraph.stop()
flowgraph.wait()
