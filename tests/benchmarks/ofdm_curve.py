# SPDX-License-Identifier: GPL-3.0-or-later
"""What a radar costs the default OFDM link, from 20 dB below the signal to 60 dB above it.

Saves ofdm_curve.png in the working folder.
"""

from gnuradio.radcom import _figures

from ofdm_bench import snr_for_1e3, trial

RADAR_DB = [-20, -15, -10, -5, 0, 5, 10, 20, 30, 40, 50, 60]
FRAMES, SNR_DB = 2000, 18


def main():
    clean = trial(FRAMES, SNR_DB)
    floor, needed = clean.symbol_error_rate(clean.receive()), snr_for_1e3(None, FRAMES)
    print(f"no radar: SER {floor:.1e} at {SNR_DB} dB, and 1e-3 at {needed:.2f} dB")
    curves = {"slicing": [], "blanking": [], "optimal": []}
    losses = []
    for radar_db in RADAR_DB:
        link = trial(FRAMES, SNR_DB, radar_db)
        for decoder, rates in curves.items():
            rates.append(link.symbol_error_rate(link.receive(decoder=decoder)))
        losses.append(snr_for_1e3(radar_db, FRAMES) - needed)
        row = "  ".join(f"{decoder} {rates[-1]:.1e}" for decoder, rates in curves.items())
        print(f"radar {radar_db:3} dB: {row}  loss {losses[-1]:.2f} dB")

    figure = _figures.new(9.5, 3.8)
    left, right = figure.subplots(1, 2)
    for (decoder, rates), style in zip(curves.items(), [1, 2, 0], strict=True):
        colour, marker = _figures.COLOURS[style], _figures.MARKERS[style]
        left.semilogy(RADAR_DB, rates, color=colour, marker=marker, label=decoder)
    left.axhline(floor, color="k", linestyle="--", label="no radar")
    left.set(ylabel=f"Symbol error rate at {SNR_DB} dB SNR", ylim=(1e-4, 1))
    left.legend()
    right.plot(RADAR_DB, losses, color=_figures.COLOURS[0], marker="o")
    right.set(ylabel="Extra SNR for an error rate of 1e-3 (dB)", ylim=(0, None))
    for axes in (left, right):
        axes.set_xlabel("Radar pulse power over the signal (dB)")
        axes.grid(alpha=0.3)
    _figures.save(figure, "ofdm_curve.png")
