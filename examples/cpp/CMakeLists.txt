# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(through_a_radar LANGUAGES C CXX)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter analog)
find_package(gnuradio-radcom 0.1 REQUIRED)

add_executable(through_a_radar through_a_radar.cc)
target_link_libraries(through_a_radar
    gnuradio::gnuradio-radcom gnuradio::gnuradio-analog gnuradio::gnuradio-blocks)
