cmake_minimum_required(VERSION 3.25)
project(mrip VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Multiple replications in parallel, on disjoint random streams")

option(MRIP_TESTS "Build the tests" OFF)
option(MRIP_BENCHMARKS "Build the benchmarks" OFF)
option(MRIP_MPI "Use MPI, if it is found" ON)
option(MRIP_HDF5 "Use HDF5, if it is found" ON)
set(MRIP_SANITIZE "" CACHE STRING "Sanitizers for everything, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# A fused multiply-add rounds differently, so results would depend on the CPU.
add_compile_options(-ffp-contract=off -ffunction-sections -fdata-sections -Wall -Wextra -Wpedantic
                    -Wshadow -Wconversion -Wsign-conversion)

if(MRIP_SANITIZE)
  # The vptr check probes memory with writes of its own, which the tests of faults would break.
  add_compile_options(-fsanitize=${MRIP_SANITIZE} -fno-sanitize=vptr -fno-sanitize-recover=all
                      -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${MRIP_SANITIZE})
endif()

include(cmake/Dependencies.cmake)
include(cmake/Stage.cmake)
if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(src)
  add_subdirectory(examples)
  include(cmake/Install.cmake)
else()
  add_subdirectory(src EXCLUDE_FROM_ALL)
endif()
if(MRIP_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(MRIP_TESTS OR MRIP_SANITIZE MATCHES fuzzer)
  add_subdirectory(tests/fuzz)
endif()
if(MRIP_BENCHMARKS OR MRIP_TESTS)
  add_subdirectory(benchmarks)
endif()
