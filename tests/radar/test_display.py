# SPDX-License-Identifier: GPL-3.0-or-later
import json
import os
import subprocess
import sys

import pytest

# Qt wants a process to itself.
SCRIPT = """
import json
import pmt
from gnuradio import blocks, gr
from gnuradio.radcom import cpm, radar

display, processor = radar.DisplayBlock(), radar.ProcessorBlock(radar.Processing())
flowgraph, source = gr.top_block(), blocks.vector_source_c(cpm.transmit([bytes(200)]))
flowgraph.connect(source, (processor, 0))
flowgraph.connect(source, radar.SceneBlock(radar.Scene([(9e3, -40, -5)]), 2e6), (processor, 1))
flowgraph.msg_connect(processor, "map", display, "map")
flowgraph.run()
display._refresh()
axes = display.widget.figure.axes[0]
x, y = axes.transData.transform((9, -40))
picture = display.widget.grab().toImage()
shown = {
    "labels": [axes.get_xlabel(), axes.get_ylabel()],
    "rings": axes.lines[0].get_xydata().ravel().tolist(),
    "green": [
        max(picture.pixelColor(left + n, picture.height() - round(y)).green() for n in range(-2, 3))
        for left in (round(x), round(x) + 100)
    ],
}
display._handle(pmt.PMT_T)
display._refresh()
print(json.dumps(shown | {"title": axes.get_title()}))
"""


def test_a_target_is_painted_and_ringed_where_the_axes_say():
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    output = subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment, timeout=100)
    shown = json.loads(output.splitlines()[-1])
    assert shown["labels"] == ["Range (km)", "Closing speed (m/s)"]
    assert shown["rings"] == pytest.approx([9, -40], rel=0.01)
    assert shown["green"][0] > 150 > shown["green"][1]
    assert shown["title"] == "The last message was not a map"
