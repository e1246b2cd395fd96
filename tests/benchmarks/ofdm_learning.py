# SPDX-License-Identifier: GPL-3.0-or-later
"""What the OFDM receiver loses by having to learn the radar, at a symbol error rate of 1e-3."""

from gnuradio.radcom import radar

from ofdm_bench import RATE, RECTANGLE, snr_for_1e3

PULSES = [RECTANGLE, radar.Pulse("lfm", 16 / RATE, 0.7 * RATE), radar.Pulse("barker", 26 / RATE)]
PULSES += [radar.Pulse("lfm", 100 / RATE, 0.5 * RATE)]
#: 200 frames then hold pulses 50 to 640.
FRAMES, PRI = 200, 701.3


def main():
    plain = snr_for_1e3(None, 2000, told=False, learn=False)
    print(f"no radar: {snr_for_1e3(None, 2000, told=False) - plain:.3f} dB")
    for pulse in PULSES:
        for radar_db in (10, 20, 30):
            told, learning = (snr_for_1e3(radar_db, FRAMES, pulse, PRI, k) for k in (True, False))
            print(
                f"{pulse.shape}, {pulse.width_s * RATE:g} samples, {radar_db} dB: "
                f"told {told:.2f} dB, and learning {learning - told:+.2f} dB"
            )
