# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs any block between sources and sinks that work in pieces of random size."""

import gc
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio.radcom._streams import MessageSink


@dataclass
class Output:
    streams: list[np.ndarray]
    #: Those of the first stream, as (offset, key).
    tags: list[tuple[int, str]]
    #: For each port, its PDUs as (metadata, payload).
    pdus: dict[str, list[tuple[dict, np.ndarray]]]

    def payloads(self, port="packets"):
        return [bytes(payload) for _, payload in self.pdus[port]]


@dataclass
class Trial:
    """A block, good input for it, and how to tell that it worked."""

    block: Any
    #: Asserts what the end of the input must give, whatever happened to its first third.
    check: Callable[[Output], None]
    streams: Sequence[np.ndarray] = ()
    tags: Sequence[gr.tag_t] = ()
    #: For each input port, good messages.
    messages: dict[str, list] = field(default_factory=dict)
    #: The type of each output stream, and the message ports to listen to.
    outputs: Sequence[Any] = ()
    ports: Sequence[str] = ()
    #: For each setter, sets of arguments. The first is what the block was made with.
    settings: dict[str, list[tuple]] = field(default_factory=dict)
    #: Where the outputs are, if `block` hands its input to another.
    far_end: Any = None
    #: How much to take of an endless stream.
    count: int | None = None
    #: A channel or a radio passes NaN on. Every other block promises not to.
    finite: bool = True
    #: By how much rounding may depend on the pieces. None if the output depends on real time.
    tolerance: float | None = 0
    #: In place of `check`, where that asks for items which a restart takes out of the buffers.
    check_restarted: Callable[[Output], None] | None = None


class Knobs:
    """Calls setters at random while some items pass, and then puts every setting back."""

    def __init__(self, trial, rng, items):
        self._block, self._settings, self._rng = trial.block, trial.settings, rng
        self._items = items

    def passed(self, items):
        if self._items <= 0:
            return
        self._items -= items
        for name, choices in self._settings.items():
            choice = self._rng.integers(len(choices)) if self._items > 0 else 0
            getattr(self._block, name)(*choices[choice])


class _Restarts:
    """Holds blocks of the rig twice within so many items, while the flowgraph is restarted.

    The others may get a little ahead of the first, so that a restart takes more from them.
    """

    def __init__(self, held, items):
        self._held, self._step = held, max(items // 3, 1)
        self._reached = threading.Event(), threading.Event()
        for block in held:
            block.restarts = self

    def allow(self, block, items):
        """How many of them may pass now."""
        if block.starts > len(self._reached):
            return items
        lead = 0 if block is self._held[0] else self._step // 2
        left = block.starts * self._step + lead - block.passed
        if not (left or lead):
            self._reached[block.starts - 1].set()
        return min(items, left)

    def carry_out(self, flowgraph):
        ways = ["lock", "unlock"], ["stop", "wait", "start"]
        for reached, steps in zip(self._reached, ways, strict=True):
            assert reached.wait(60)
            for step in steps:
                getattr(flowgraph, step)()
                gc.collect()


class _Piecewise(gr.sync_block):
    knobs = restarts = None
    passed = starts = 0

    def __init__(self, inputs, outputs, rng):
        super().__init__("piecewise", inputs, outputs)
        self._rng = rng

    def start(self):
        self.starts += 1
        return True

    def piece(self, available):
        if self._rng:
            available = min(available, int(2 ** self._rng.uniform(0, 12)))
        if self.restarts:
            available = self.restarts.allow(self, available)
        if self.knobs:
            self.knobs.passed(available)
        self.passed += available
        return available


class _Source(_Piecewise):
    def __init__(self, items, tags, rng):
        super().__init__(None, [(items.dtype, items.shape[1:])], rng)
        self._rest = items
        self._tags = sorted(tags, key=lambda tag: tag.offset)

    def work(self, _inputs, outputs):
        if not len(self._rest):
            return -1
        shift = self.nitems_written(0) - self.passed  # A restart sets the stream's count back.
        count = self.piece(min(len(self._rest), len(outputs[0])))
        while self._tags and self._tags[0].offset < self.passed:
            due = self._tags.pop(0)
            self.add_item_tag(0, due.offset + shift, due.key, due.value)
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count


class _Sink(_Piecewise):
    def __init__(self, kind, rng):
        super().__init__([kind], None, rng)
        self.parts, self.tags = [np.empty(0, kind)], []

    def work(self, inputs, _outputs):
        shift, count = self.passed - self.nitems_read(0), self.piece(len(inputs[0]))
        self.parts.append(inputs[0][:count].copy())
        self.tags += [(t.offset + shift, str(t.key)) for t in self.get_tags_in_window(0, 0, count)]
        return count


class _Poster(_Piecewise):
    """Posts its messages and ends, as a block does at the end of a stream."""

    def __init__(self, messages):
        super().__init__(None, [np.uint8], None)
        self._messages = list(messages)
        self.message_port_register_out(pmt.intern("out"))

    def work(self, _inputs, _outputs):
        for _ in range(self.piece(len(self._messages))):
            self.message_port_pub(pmt.intern("out"), self._messages.pop(0))
        return 0 if self._messages else -1


def run(trial, seed=None, knobs=None, restarted=False):
    """Returns once the flowgraph has ended by itself. With no seed, no piece is cut short.

    If it is ``restarted``, the trial lets go of its block, as ``connect(Block(), ...)`` does.
    """

    def rng(*key):
        return None if seed is None else np.random.default_rng([seed, *key])

    flowgraph, last = gr.top_block(), trial.far_end or trial.block
    sources = [_Source(items, trial.tags, rng(0, n)) for n, items in enumerate(trial.streams)]
    sinks = [_Sink(kind, rng(1, n)) for n, kind in enumerate(trial.outputs)]
    posters = {port: _Poster(messages) for port, messages in trial.messages.items()}
    heard = {port: [] for port in trial.ports}
    for n, source in enumerate(sources):
        flowgraph.connect(source, (trial.block, n))
    for n, sink in enumerate(sinks):
        head = [blocks.head(sink.parts[0].itemsize, trial.count)] if trial.count else []
        flowgraph.connect((last, n), *head, sink)
    for port, poster in posters.items():
        flowgraph.connect(poster, blocks.null_sink(1))
        flowgraph.msg_connect(poster, "out", trial.block, port)
    for port, kept in heard.items():
        flowgraph.msg_connect(last, port, MessageSink("listener", "in", kept.append), "in")
    if knobs:
        (sources if takes_samples(trial) else sinks)[0].knobs = knobs
        for source in sources:
            source.set_max_output_buffer(512)  # So that the block keeps in step with the knobs.
    if restarted:
        trial.block = trial.far_end = last = None
        restarts = _restarts(trial, sources, list(posters.values()), sinks)
    flowgraph.start(*([] if seed is None else [int(2 ** rng(2).uniform(7, 12))]))
    if restarted:
        restarts.carry_out(flowgraph)
    flowgraph.wait()
    return Output(
        [np.concatenate(sink.parts) for sink in sinks],
        sorted(sinks[0].tags) if sinks else [],
        {port: [_opened(pdu) for pdu in kept] for port, kept in heard.items()},
    )


def _restarts(trial, sources, posters, sinks):
    """Within the first third of the input, or early in the output if there is none."""
    if sources:
        return _Restarts(sources, len(trial.streams[0]) // 3)
    if messages := next(iter(trial.messages.values()), None):
        return _Restarts(posters, len(messages) // 3)
    return _Restarts(sinks, 3000)


def takes_samples(trial):
    return bool(trial.streams) and trial.streams[0].dtype != np.uint8


def _opened(pdu):
    return pmt.to_python(pmt.car(pdu)) or {}, pmt.to_python(pmt.cdr(pdu))
