# SPDX-License-Identifier: GPL-3.0-or-later
"""Version 1 of the OFDM frame, written from docs/formats.md. Recordings depend on it."""

import binascii

import numpy as np


def word(seed, index):
    mask = 2**64 - 1
    z = (seed + (index + 1) * 0x9E3779B97F4A7C15) & mask
    z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) & mask
    z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) & mask
    return z ^ (z >> 31)


def bit(seed, index):
    return word(seed, index) >> 63


def frame(payload, counter, points, size=64, prefix=16, occupied=52, pilots=4):
    frequencies = np.array([k for k in range(-occupied // 2, occupied // 2 + 1) if k])
    at_pilots = [(2 * p + 1) * occupied // (2 * pilots) for p in range(pilots)]
    at_data = [n for n in range(occupied) if n not in at_pilots]
    training = np.exp(
        0.5j * np.pi * np.array([(word(4096, n) >> 62) + 0.5 for n in range(occupied)])
    )
    symbols = [training, training * np.exp(2j * np.pi * frequencies * prefix / size)]

    fields = (1 << 28 | counter << 16 | len(payload)).to_bytes(4, "big")
    header = np.unpackbits(list_of(fields + binascii.crc_hqx(fields, 0xFFFF).to_bytes(2, "big")))
    slots = -(-96 // len(at_data)) * len(at_data)
    values = [2 * (int(header[(n + 24 * (n // 48)) % 48]) ^ bit(4099, n)) - 1 for n in range(slots)]

    bits = int(np.log2(len(points)))
    count = -(-8 * len(payload) // (bits * len(at_data))) * len(at_data)
    padded = payload.ljust(count * bits // 8 + 1, b"\0")
    white = [byte ^ (word(counter, n // 8) >> 8 * (n % 8)) & 255 for n, byte in enumerate(padded)]
    labels = np.unpackbits(list_of(white))[: count * bits].reshape(count, bits)
    values += list(points[labels @ 2 ** np.arange(bits)[::-1]])

    for row in np.reshape(values, (-1, len(at_data))):
        symbol = np.zeros(occupied, complex)
        symbol[at_data] = row
        symbol[at_pilots] = [
            (-1) ** (bit(4097, p) ^ bit(4098, len(symbols))) for p in range(pilots)
        ]
        symbols.append(symbol)
    waves = np.exp(2j * np.pi * np.outer(frequencies, np.arange(-prefix, size)) / size)
    return (np.array(symbols) @ waves).ravel() / np.sqrt(occupied)


def list_of(values):
    return np.array(list(values), np.uint8)
