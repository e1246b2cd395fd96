# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-radcom VERSION 0.1.0 LANGUAGES C CXX)

option(RADCOM_WERROR "Treat compiler warnings as errors" OFF)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# pybind11 must be the one that GNU Radio was built with, so it comes from the system.
find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
set(PYTHON_EXECUTABLE ${Python3_EXECUTABLE})
find_package(pybind11 REQUIRED)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter analog digital)
find_package(hwy 1.0 REQUIRED)
include(GNUInstallDirs)

if(SKBUILD)
    set(RADCOM_PYTHON_DIR .)
    set(RADCOM_LIBRARY_DIR gnuradio/radcom)
    set(RADCOM_DATA_DIR ${SKBUILD_DATA_DIR}/share)
else()
    include(GrPython)
    set(RADCOM_PYTHON_DIR ${GR_PYTHON_DIR})
    set(RADCOM_LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
    set(RADCOM_DATA_DIR ${CMAKE_INSTALL_DATADIR})
    install(DIRECTORY include/gnuradio DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endif()

add_compile_options(-Wall -Wextra $<$<BOOL:${RADCOM_WERROR}>:-Werror>)
add_subdirectory(lib)
add_subdirectory(python)

install(DIRECTORY grc/ DESTINATION ${RADCOM_DATA_DIR}/gnuradio/grc/blocks)
install(DIRECTORY apps/ DESTINATION ${RADCOM_DATA_DIR}/gnuradio/examples/radcom
        FILES_MATCHING PATTERN "*.grc")
