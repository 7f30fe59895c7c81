# The tests run these two as well.
add_executable(bench-coverage coverage.cpp)
target_link_libraries(bench-coverage PRIVATE mrip_collect)

add_executable(bench-mix mix.cpp)
target_link_libraries(bench-mix PRIVATE mrip_backend)

if(NOT MRIP_BENCHMARKS)
  return()
endif()

# Peers get every advantage: they are built for this very CPU, which mrip never is.
add_executable(peer-boost-discard boost_discard.cpp)
target_compile_options(peer-boost-discard PRIVATE -O3 -march=native)
target_link_libraries(peer-boost-discard PRIVATE Boost::headers)

add_executable(bench-fill-bundle fill_bundle.cpp)
target_link_libraries(bench-fill-bundle PRIVATE mrip_bundle)

find_package(benchmark CONFIG REQUIRED)
find_package(GSL REQUIRED)
add_executable(bench-draws draws.cpp)
target_compile_options(bench-draws PRIVATE -O3 -march=native)
target_link_libraries(bench-draws PRIVATE mrip_random mrip_stats benchmark::benchmark GSL::gsl clhep sprng dSFMT)

add_executable(bench-coordinator coordinator.cpp)
target_link_libraries(bench-coordinator PRIVATE mrip::mrip)

add_executable(peer-gsl-camel gsl_camel.cpp)
target_compile_options(peer-gsl-camel PRIVATE -O3 -march=native)
target_link_libraries(peer-gsl-camel PRIVATE GSL::gsl)

add_executable(bench-models models.cpp)
target_link_libraries(bench-models PRIVATE mrip::mrip hwy::hwy)
foreach(build native avx2)
  add_library(plain-loops-${build} OBJECT plain_loops.cpp)
  target_compile_definitions(plain-loops-${build} PRIVATE MRIP_PLAIN_LOOPS=plain_loops_${build})
  target_compile_options(plain-loops-${build} PRIVATE -O3 -march=native -ffp-contract=fast)
  target_link_libraries(bench-models PRIVATE plain-loops-${build})
endforeach()
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  target_compile_options(plain-loops-avx2 PRIVATE -mno-avx512f)
endif()
