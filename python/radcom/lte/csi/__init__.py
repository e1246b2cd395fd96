# SPDX-License-Identifier: GPL-3.0-or-later
"""Semi-blind SINR estimation and dual CSI feedback, after Rao, Marojevic and Reed."""
