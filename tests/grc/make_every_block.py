# SPDX-License-Identifier: GPL-3.0-or-later
"""Places each named block as GRC would, checks it, and runs the code that GRC writes for it."""

import sys
import types

from gnuradio import gr, radcom
from gnuradio.grc.core.platform import Platform

platform = Platform(version=gr.version(), prefs=gr.prefs())
platform.build_library()
for key in sys.argv[1:]:
    flowgraph = platform.make_flow_graph()
    rate, block = flowgraph.new_block("variable"), flowgraph.new_block(key)
    rate.params["id"].set_value("samp_rate")
    rate.params["value"].set_value("2e6")
    block.params["id"].set_value("placed")
    flowgraph.rewrite()
    block.validate()
    errors = [text for _, text in block.iter_error_messages() if "not connected" not in text]
    assert not errors, (key, errors)

    owner = types.SimpleNamespace(set_placed=lambda _value: None)
    names = {"radcom": radcom, "samp_rate": 2e6, "self": owner}
    exec(block.templates.render("imports"), names)
    if block.is_variable:
        exec(block.get_var_make(), names)
    else:
        owner.placed = eval(block.templates.render("make"), names)
    for callback in block.get_callbacks():
        exec(callback, names)
