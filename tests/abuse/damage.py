# SPDX-License-Identifier: GPL-3.0-or-later
"""Bad samples, messages and tags."""

import os

import numpy as np
import pmt

from support import pdu, tag

SEEDS = range(int(os.environ.get("RADCOM_ABUSE_SEEDS", "1")))
NAN, INFINITY = float("nan"), float("inf")


def not_finite(parts, rng):
    for stretch in _stretches(parts, rng):
        stretch[:] = rng.choice([NAN, INFINITY, -INFINITY], len(stretch))


def extreme(parts, rng):
    """Finite, from the denormal to the largest there is, as a file of the wrong type gives."""
    for stretch, level in zip(
        _stretches(parts, rng), [1e-42, 3e38, 1e19, 0, 1e14, 1e9, 1e-20, 1e5], strict=True
    ):
        stretch[:] = level * rng.uniform(-1, 1, len(stretch))


def clipped(parts, rng):
    np.clip(parts * rng.uniform(3, 100), -3, 3, out=parts)
    for stretch in _stretches(parts, rng):
        stretch[:] = 3


DAMAGES = [not_finite, extreme, clipped]


def damaged(items, damage, rng):
    """A copy, with that done to its first third."""
    copy = items.copy()
    damage(copy[: len(copy) // 3].reshape(-1).view(np.float32), rng)
    return copy


def _stretches(parts, rng):
    """Of 1 to 4096 floats each. The first opens the stream."""
    starts = [0, *rng.integers(len(parts), size=7)]
    return [parts[start:][: int(2 ** rng.uniform(0, 12))] for start in rng.permutation(starts)]


def _odd_values():
    return [
        *(pmt.PMT_NIL, pmt.PMT_T, pmt.intern("text"), pmt.from_long(-1), pmt.from_long(2**62)),
        *(pmt.from_double(NAN), pmt.from_double(INFINITY), pmt.from_complex(1j)),
        *(pmt.from_uint64(2**64 - 1), pmt.make_tuple(), pmt.make_vector(2, pmt.PMT_F)),
        pmt.cons(pmt.from_long(1), pmt.from_long(2)),
        pmt.init_u8vector(2, [1, 2]),
    ]


def _dictionaries(keys):
    return [
        pmt.dict_add(pmt.make_dict(), pmt.intern(key), value)
        for key in keys
        for value in _odd_values()
    ]


def messages(rng):
    """What is no PDU, and PDUs that are empty, too long, of any type, or oddly described."""
    payloads = [pmt.init_s16vector(2, [1, 2]), pmt.make_u8vector(70_000, 1)]
    for count in (0, 1, 5, 128):
        values = rng.choice([NAN, INFINITY, -3e38, 0, 1], count).tolist()
        payloads += [pmt.init_f32vector(count, values), pmt.init_c32vector(count, values)]
        payloads.append(pmt.cdr(pdu(rng.bytes(count))))
    bad = [*_odd_values(), *_dictionaries(["amplitude", "pri_s", "offset_hz"])]
    bad += [pmt.cons(pmt.PMT_NIL, payload) for payload in payloads]
    for metadata in (*_odd_values(), *_dictionaries(["subframe"])):
        bad += [pmt.cons(metadata, payload) for payload in payloads[-3:-1]]
    return [bad[n] for n in rng.permutation(len(bad))]


def tags(good, length, rng):
    """The first third's tags give way to ones whose values are not what their keys promise."""
    values = [*_odd_values(), *_dictionaries(["width_s"])]
    values += [pmt.make_tuple(pmt.from_uint64(1), value) for value in _odd_values()]
    bad = [
        tag(int(rng.integers(length // 3)), key, value)
        for key in ("packet_len", "rx_time", "tx_time", "radar_pulse")
        for value in values
    ]
    bad.append(tag(0, "rx_time", pmt.make_tuple(pmt.from_uint64(1), pmt.from_double(NAN))))
    return bad + [each for each in good if each.offset >= length // 3]
