cmake_minimum_required(VERSION 3.18...4.0)
project(arcroute LANGUAGES CXX)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# NOMINSIZE: nanobind optimises for size by default, and the search lives in this module.
nanobind_add_module(
  _core NOMINSIZE
  cpp/module.cpp
  cpp/coverage/matching/bindings.cpp
  cpp/solver/bounds/bindings.cpp
  cpp/solver/bounds/capacity_cuts.cpp
  cpp/solver/bounds/exact_cuts.cpp
  cpp/solver/districts/bindings.cpp
  cpp/solver/districts/deadheads.cpp
  cpp/solver/districts/routes.cpp
  cpp/solver/graph/bindings.cpp
  cpp/solver/graph/blocks.cpp
  cpp/solver/graph/dijkstra.cpp
  cpp/solver/graph/euler.cpp
  cpp/solver/graph/hierarchy.cpp
  cpp/solver/graph/straighten.cpp
  cpp/solver/graph/matching/bindings.cpp
  cpp/solver/graph/matching/perfect_matching.cpp
  cpp/solver/search/kernel/bindings.cpp
  cpp/solver/timetable/bindings.cpp)
target_compile_features(_core PRIVATE cxx_std_20)
target_include_directories(_core PRIVATE cpp)
if(NOT MSVC)
  target_compile_options(_core PRIVATE -Wall -Wextra)
endif()

install(TARGETS _core LIBRARY DESTINATION arcroute)
install(FILES examples/town.geojson DESTINATION arcroute/examples) # For the app.
