# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block of `table.py` under each abuse that it has an input for.

A flowgraph that does not end by itself fails through pytest's ``faulthandler_timeout``.
"""

import gc
import inspect
import os
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import radcom

from abuse import damage, displays, rig
from abuse.table import TAKES, TRIALS, TRIED
from support import ROOT

#: Samples that a source or a transmitter gives while its settings change. Its buffer adds 8192.
UNSETTLED = 6000

every_block = pytest.mark.parametrize("name", TRIALS)
seeded = pytest.mark.parametrize("seed", damage.SEEDS)


def blocks_that_take(*kinds):
    return pytest.mark.parametrize("name", [name for name in TRIALS if TAKES[name] in kinds])


@pytest.fixture
def make(name, tmp_path_factory):
    return lambda: TRIALS[name](tmp_path_factory.mktemp("trial"))


def numbers(output):
    """Every array and measurement that came out, with its name."""
    yield from enumerate(output.streams)
    for port, pdus in output.pdus.items():
        for metadata, payload in pdus:
            yield port, payload
            for key, value in sorted(metadata.items()):
                no_radar = key == "inr_db" and value == -np.inf
                yield key, np.array(0 if no_radar else value, complex)


def assert_works(trial, seed, knobs=None):
    output = rig.run(trial, seed, knobs)
    assert getattr(trial.block, "error", None) is None
    trial.check(output)
    if trial.finite:
        assert [name for name, values in numbers(output) if not np.isfinite(values).all()] == []
    return output


def test_every_public_block_is_in_the_table():
    packages = [getattr(radcom, name) for name in radcom.__all__]
    public = {getattr(p, name) for p in packages for name in p.__all__ if name.endswith("Block")}
    assert public == TRIED | set(displays.DISPLAYS)


@seeded
@every_block
def test_the_output_does_not_depend_on_the_pieces(make, seed):
    trial = make()
    cut = assert_works(trial, seed)
    if trial.tolerance is not None:
        whole = assert_works(make(), None)
        assert cut.tags == whole.tags
        for (what, one), (_, other) in zip(numbers(cut), numbers(whole), strict=True):
            assert one.shape == other.shape, what
            assert np.all(np.abs(one - other) <= trial.tolerance), what


@seeded
@pytest.mark.parametrize("kind", damage.DAMAGES)
@blocks_that_take("samples")
def test_bad_samples_cost_nothing_after_them(make, kind, seed):
    trial, rng = make(), np.random.default_rng(seed)
    trial.streams = [damage.damaged(items, kind, rng) for items in trial.streams]
    assert_works(trial, seed)


@seeded
@blocks_that_take("samples", "bytes", "messages")
def test_malformed_messages_and_tags_cost_nothing_after_them(make, seed):
    trial, rng = make(), np.random.default_rng(seed)
    trial.messages = {port: damage.messages(rng) + good for port, good in trial.messages.items()}
    if trial.streams:
        trial.tags = damage.tags(trial.tags, len(trial.streams[0]), rng)
    assert_works(trial, seed)


@seeded
@every_block
def test_settings_can_change_while_it_runs(make, seed):
    trial = make()
    setters = {
        name
        for name, member in inspect.getmembers(type(trial.block), inspect.isfunction)
        if name.startswith("set_") and "radcom" in member.__module__
    }
    assert set(trial.settings) == setters
    for name, choices in trial.settings.items():
        with pytest.raises(ValueError, match="must"):
            getattr(trial.block, name)(*[damage.NAN] * len(choices[0]))
    if setters:
        items = len(trial.streams[0]) // 8 if rig.takes_samples(trial) else UNSETTLED
        assert_works(trial, seed, rig.Knobs(trial, np.random.default_rng(seed), items))


@every_block
def test_it_goes_on_after_unlock_and_after_a_new_start(make):
    gc.freeze()  # The rig collects after each step, which is quick with only the new objects.
    try:
        trial = make()
        (trial.check_restarted or trial.check)(rig.run(trial, restarted=True))
    finally:
        gc.unfreeze()


@pytest.mark.parametrize("count", [0, 1])
@blocks_that_take("samples", "bytes")
def test_a_stream_can_end_at_once(make, count):
    trial = make()
    trial.streams = [items[:count] for items in trial.streams]
    trial.messages = {}
    assert not rig.run(trial).pdus.get("packets")
    assert getattr(trial.block, "error", None) is None


def test_displays_outlive_malformed_messages():
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    subprocess.run(
        [sys.executable, "-m", "abuse.displays"], cwd=ROOT / "tests", env=environment, check=True
    )
