// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/alphabet.h"

namespace gr::radcom
{

//! For a grid alphabet, row * columns + column of the point nearest each value.
void grid_cells(const alphabet& points, const split_vector& values, int32_t* cells);

} // namespace gr::radcom
