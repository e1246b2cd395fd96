// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_radcom_EXPORTS
#define RADCOM_API __GR_ATTR_EXPORT
#else
#define RADCOM_API __GR_ATTR_IMPORT
#endif
