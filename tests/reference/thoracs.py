# SPDX-License-Identifier: GPL-3.0-or-later
"""The equations of Ravenscroft et al., and the frame of docs/thoracs.md, as they are written."""

import binascii
import hashlib

import numpy as np
from scipy import linalg


def mask(band, length):
    """|G(f)| for a Gaussian whose power halves at ±B/2, with the energy of a pulse."""
    power = np.exp(-4 * np.log(2) * (np.fft.fftfreq(2 * length) * length / band) ** 2)
    return np.sqrt(power * length / power.mean())


def design(symbols, start, band=200, rounds=(100, 100)):
    """(3) to (6), on all pulses at once."""
    length, count = start.shape[1], symbols.shape[1]
    bins, template, s = np.arange(count) - count // 2, mask(band, length), start
    for k in range(sum(rounds)):
        if k < rounds[0]:
            spectrum = np.fft.fft(s, 2 * length)
            s = np.fft.ifft(spectrum * (template / np.abs(spectrum)))[:, :length]
        spectrum = np.fft.fft(s)
        spectrum[:, bins] = template[2 * bins] * symbols
        b = np.fft.ifft(spectrum)
        s = b * (1 / np.abs(b))
    return s


def symbols(pulses, bins, band=200):
    length = pulses.shape[1]
    spectra = np.fft.fft(pulses) / mask(band, length)[::2]
    return np.take_along_axis(spectra, np.broadcast_to(bins, (len(pulses), bins.shape[-1])), 1)


def least_errors(sent, start, band=200, rounds=1000):
    """For each row, a mean squared error that no pulse of modulus 1 or less can go below.

    Any direction in the space of the symbols gives a bound: how far the wanted symbols lie along
    it, less the furthest that a pulse can reach. The nearest such pulse gives the best direction.
    """
    length, count = start.shape[1], sent.shape[1]
    bins = np.arange(count) - count // 2
    weights, s, before = mask(band, length)[2 * bins], start, start
    for k in range(rounds):
        spectrum = np.fft.fft(s + k / (k + 3) * (s - before))
        spectrum[:, bins] = weights * sent
        b = np.fft.ifft(spectrum)
        s, before = b / np.maximum(np.abs(b), 1), s
    direction = np.zeros_like(s)
    direction[:, bins] = missed = weights * sent - np.fft.fft(s)[:, bins]
    reach = length * np.abs(np.fft.ifft(direction)).sum(axis=1)
    beyond = np.maximum((missed.conj() * weights * sent).real.sum(axis=1) - reach, 0)
    return beyond**2 / (np.sum(np.abs(weights * missed) ** 2, axis=1) + 1e-30) / count


def wiener(pilot, heard):
    """(8)."""
    s = linalg.convolution_matrix(pilot, len(heard) - len(pilot) + 1)
    return np.linalg.inv(s.conj().T @ s) @ (s.conj().T @ heard)


def zero_forcing(channel, length, loading):
    """(9) and (10)."""
    a = linalg.convolution_matrix(channel, length)
    e = np.eye(len(a))[len(a) // 2]
    return np.linalg.inv(a.conj().T @ a + loading * np.eye(length)) @ a.conj().T @ e


def _bits(raw):
    return [byte >> shift & 1 for byte in raw for shift in range(7, -1, -1)]


def _whitened(bits, name):
    return [
        a ^ b for a, b in zip(bits, _bits(hashlib.shake_128(name).digest(len(bits))), strict=False)
    ]


def _words(name, count):
    raw = hashlib.shake_128(name).digest(4 * count)
    return [int.from_bytes(raw[4 * n : 4 * n + 4], "big") for n in range(count)]


def _qam(bits, size):
    side = 2 ** (size // 2)
    level = {u ^ u >> 1: 2 * u + 1 - side for u in range(side)}
    text = "".join(map(str, bits))
    axes = [level[int(text[n : n + size // 2], 2)] for n in range(0, len(text), size // 2)]
    return np.array(axes, float).view(complex) / np.sqrt(2 * (side**2 - 1) / 3)


def hops(pulses, count, band, placement, seed, key):
    words = iter(_words(b"hops" + seed.to_bytes(8, "big") + key.to_bytes(2, "big"), pulses * band))
    rows = []
    for _ in range(pulses):
        if placement == "non-contiguous-hopped":
            drawn = sorted((next(words), n - band // 2) for n in range(band))
            rows.append(sorted(place for _, place in drawn[:count]))
        else:
            hopped = next(words) % (band - count + 1) - band // 2
            lowest = hopped if placement == "contiguous-hopped" else -(count // 2)
            rows.append(range(lowest, lowest + count))
    return np.array(rows, int).reshape(pulses, count)


def pilots(band, length):
    s = np.exp(2j * np.pi * np.reshape(_words(b"pilots", 2 * length), (2, length)) / 2**32)
    for _ in range(20):
        spectrum = np.fft.fft(s, 2 * length)
        b = np.fft.ifft(mask(band, length) * spectrum / np.abs(spectrum))[:, :length]
        s = b / np.abs(b)
    return s


def frame(payload, counter, config, version=1):
    """The symbols and the bins of the pulses that are not pilots."""
    count, size = config.subcarriers, config.bits_per_symbol
    fields = (version << 28 | counter << 16 | len(payload)).to_bytes(4, "big")
    header = _bits(fields + binascii.crc_hqx(fields, 0xFFFF).to_bytes(2, "big"))
    opening = [header[n % 48] for n in range(144 + -144 % (2 * count))]
    body = _bits(payload) + [0] * (-8 * len(payload) % (count * size))
    parts = [
        _qam(_whitened(opening, b"header"), 2).reshape(-1, count),
        _qam(_whitened(body, counter.to_bytes(2, "big")), size).reshape(-1, count),
    ]
    shared = count, config.time_bandwidth, config.placement, config.hop_seed
    bins = [
        hops(len(part), *shared, key) for part, key in zip(parts, (0, counter + 1), strict=True)
    ]
    return np.concatenate(parts), np.concatenate(bins)
