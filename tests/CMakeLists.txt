find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)
find_package(GSL REQUIRED)
find_program(MRIP_PYTHON python3 HINTS /usr/bin REQUIRED)
if(NOT MPI_FOUND OR NOT TARGET clhep)
  message(FATAL_ERROR "The tests need MPI and CLHEP; tools/test installs them")
endif()

# Unit tests: one program, with a folder for each stage.
set(stages base random stats status campaign bundle backend collect foam)
list(TRANSFORM stages APPEND /*.cpp OUTPUT_VARIABLE patterns)
file(GLOB sources CONFIGURE_DEPENDS ${patterns} support/*.cpp)
add_executable(mrip-tests ${sources})
target_include_directories(mrip-tests PRIVATE .)
target_link_libraries(mrip-tests PRIVATE mrip_backend mrip_collect mrip_foam GTest::gtest_main rapidcheck hwy::hwy clhep GSL::gsl)
target_compile_definitions(mrip-tests PRIVATE MRIP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# The tests' own code need not be fast, and compiles in half the time.
target_compile_options(mrip-tests PRIVATE -O0)
mrip_unite_by_folder(mrip-tests)
add_dependencies(mrip-tests mrip-worker)
include(GoogleTest)
gtest_discover_tests(mrip-tests PROPERTIES ENVIRONMENT RC_PARAMS=seed=1 DISCOVERY_TIMEOUT 60)

add_executable(test-probe models/probe.cpp)
target_link_libraries(test-probe PRIVATE mrip::mrip)

# System tests drive the programs as a user does, with real servers where there are any.
file(GLOB system_tests CONFIGURE_DEPENDS system/test_*.py)
foreach(file IN LISTS system_tests)
  cmake_path(GET file STEM name)
  string(REPLACE "test_" "system." name ${name})
  add_test(NAME ${name} COMMAND ${MRIP_PYTHON} -B -m pytest -q -p no:cacheprovider ${file})
  set_tests_properties(${name} PROPERTIES COST 100 TIMEOUT 900
                       ENVIRONMENT "MRIP_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};MRIP_SANITIZE=${MRIP_SANITIZE}")
endforeach()
set_tests_properties(system.samples PROPERTIES LABELS samples)
set_tests_properties(system.faults PROPERTIES COST 200)  # the longest starts first
