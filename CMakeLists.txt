cmake_minimum_required(VERSION 3.18...4.0)
project(arcroute LANGUAGES CXX)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# NOMINSIZE: nanobind optimises for size by default, and the search lives in this module.
nanobind_add_module(
  _core NOMINSIZE
  cpp/module.cpp
  cpp/bounds/bindings.cpp
  cpp/bounds/capacity_cuts.cpp
  cpp/bounds/exact_cuts.cpp
  cpp/graph/bindings.cpp
  cpp/graph/blocks.cpp
  cpp/graph/dijkstra.cpp
  cpp/graph/euler.cpp
  cpp/graph/hierarchy.cpp
  cpp/graph/straighten.cpp
  cpp/matching/bindings.cpp
  cpp/matching/perfect_matching.cpp
  cpp/search/bindings.cpp)
target_compile_features(_core PRIVATE cxx_std_20)
target_include_directories(_core PRIVATE cpp)
if(NOT MSVC)
  target_compile_options(_core PRIVATE -Wall -Wextra)
endif()

install(TARGETS _core LIBRARY DESTINATION arcroute)
