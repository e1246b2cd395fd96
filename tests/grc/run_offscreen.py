# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph that grcc made, until its file sink has the file. Then it moves every slider.

Usage: run_offscreen.py NAME [PARAMETER=VALUE ...]
"""

import importlib
import sys

from gnuradio.qtgui import Range
from PyQt5 import Qt

name, *settings = sys.argv[1:]
sys.path.insert(0, ".")
application = Qt.QApplication([])
flowgraph = getattr(importlib.import_module(name), name)(**dict(s.split("=", 1) for s in settings))


def check():
    if not flowgraph.file_sink.delivered:
        return
    for attribute, slider in list(vars(flowgraph).items()):
        if isinstance(slider, Range):
            for value in (slider.min, slider.max):
                getattr(flowgraph, "set" + attribute.removesuffix("_range"))(value)
    application.quit()


timer = Qt.QTimer(timeout=check)
timer.start(50)
flowgraph.start()
flowgraph.show()
application.exec_()
flowgraph.stop()
flowgraph.wait()
