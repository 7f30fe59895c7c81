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

foreach(model slab euler ridge)
  add_executable(${model} library/${model}.cpp)
  target_link_libraries(${model} PRIVATE mrip::mrip)
endforeach()
