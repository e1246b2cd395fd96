# SPDX-License-Identifier: GPL-3.0-or-later
# find_package(gnuradio-radcom) gives the target gnuradio::gnuradio-radcom.
if(NOT TARGET gnuradio::gnuradio-runtime)
    include(CMakeFindDependencyMacro)
    find_dependency(Gnuradio 3.10)
endif()
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-radcomTargets.cmake)
