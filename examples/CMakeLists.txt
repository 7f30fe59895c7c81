if(TARGET clhep)
  add_executable(photon photon/photon.cpp)
  target_link_libraries(photon PRIVATE clhep)
else()
  message(STATUS "Building without the photon example, which needs CLHEP")
endif()

# Users build this one themselves; it is here for the compiler's and the linter's checks.
if(MRIP_TESTS)
  add_library(example-walk OBJECT cpp/walk.cpp)
endif()

add_executable(slab library/slab.cpp)
target_link_libraries(slab PRIVATE mrip::mrip)
