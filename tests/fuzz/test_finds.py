# SPDX-License-Identifier: GPL-3.0-or-later
"""Each file in ``finds/`` once broke the target that it is named after."""

from pathlib import Path

import pytest

from fuzz.targets import TARGETS

FINDS = sorted(Path(__file__).with_name("finds").iterdir())


@pytest.mark.parametrize("path", FINDS, ids=lambda path: path.name)
def test_a_find_stays_mended(path):
    target, _ = TARGETS[path.name.partition("-")[0]]
    target(path.read_bytes())


@pytest.mark.parametrize("name", TARGETS)
def test_good_input_whole_and_cut_short(name):
    target, examples = TARGETS[name]
    for example in examples:
        for length in range(len(example), -1, -1 - len(example) // 16):
            target(example[:length])
