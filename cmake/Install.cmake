# What `cmake --install` and CPack put where. An installation can be moved as a whole.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(generated ${PROJECT_BINARY_DIR}/install)

# Libraries from modules or Conda stay reachable once those are unloaded.
foreach(program mrip-cli mrip-worker mrip-mpi mrip-diffusion mrip-expmv mrip-foam)
  if(TARGET ${program})
    set_target_properties(${program} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS ${program})
  endif()
endforeach()

add_custom_command(OUTPUT ${generated}/mrip.1 ${generated}/mrip DEPENDS mrip-cli
                   COMMAND mrip-cli manual > ${generated}/mrip.1
                   COMMAND mrip-cli completion > ${generated}/mrip)
add_custom_target(mrip-help ALL DEPENDS ${generated}/mrip.1 ${generated}/mrip)
install(FILES ${generated}/mrip.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${generated}/mrip DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples profiles schemas statuses templates TYPE DOC USE_SOURCE_PERMISSIONS
        PATTERN CMakeLists.txt EXCLUDE)
install(FILES CITATION.cff TYPE DOC)

# These campaigns name programs of the build tree. Installed, each has its program beside it.
foreach(campaign photon/campaign photon/dose library/euler)
  string(REGEX MATCH "photon|euler" program ${campaign})
  cmake_path(GET campaign PARENT_PATH folder)
  if(TARGET ${program})
    file(READ examples/${campaign}.toml text)
    string(REGEX REPLACE "\\[\"[a-z./]*${program}\"" "[\"./${program}\"" text "${text}")
    file(WRITE ${generated}/${campaign}.toml "${text}")
    set_target_properties(${program} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS ${program} DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples/${folder})
    install(CODE "file(REMOVE \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_DOCDIR}/examples/${campaign}.toml\")")
    install(FILES ${generated}/${campaign}.toml DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples/${folder})
  endif()
endforeach()

install(FILES src/models/diffusion.cpp DESTINATION ${CMAKE_INSTALL_DOCDIR}/src/models)

# The library: each stage before those that it needs, as a linker wants them.
set(stages foam launch status stats random base)
foreach(stage IN LISTS stages)
  install(TARGETS mrip_${stage})
  install(DIRECTORY src/mrip/${stage} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mrip
          FILES_MATCHING PATTERN "*.h" PATTERN "*.inc")
endforeach()
list(TRANSFORM stages PREPEND mrip_ OUTPUT_VARIABLE archives)

# Programs may also name the headers of base/ without their folder, as in mrip/base/file.h.
file(GLOB base_headers RELATIVE ${PROJECT_SOURCE_DIR}/src src/mrip/base/*/*.h)
foreach(header IN LISTS base_headers)
  cmake_path(GET header FILENAME name)
  file(CONFIGURE OUTPUT ${generated}/base/${name} CONTENT "#pragma once\n#include \"${header}\"\n")
  install(FILES ${generated}/base/${name} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/mrip/base)
endforeach()

# A model must link the very libraries that the archives were compiled against, above all the same
# MPI. So they are written down rather than searched for again.
set(libraries ${XXHASH_ARCHIVE} ${MPI_CXX_LIBRARIES} ${HDF5_C_LIBRARY_hdf5})
if(HDF5_FOUND AND NOT HDF5_C_LIBRARY_hdf5)
  list(APPEND libraries $<TARGET_PROPERTY:HDF5::HDF5,INTERFACE_LINK_LIBRARIES>)
endif()
set(headers ${FMT_INCLUDE_DIR})
foreach(library Boost::filesystem Boost::serialization hwy::hwy tinyxml2::tinyxml2 SQLite::SQLite3 CURL::libcurl)
  list(APPEND libraries $<TARGET_LINKER_FILE:${library}>)
endforeach()
foreach(library Boost::headers nlohmann_json::nlohmann_json)
  get_target_property(folders ${library} INTERFACE_INCLUDE_DIRECTORIES)
  list(APPEND headers ${folders})
endforeach()
list(REMOVE_ITEM headers ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/mrip)
configure_package_config_file(cmake/mripConfig.cmake.in ${generated}/mripConfig.cmake.in
  INSTALL_DESTINATION ${config_folder}
  PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(${generated}/mripConfigVersion.cmake COMPATIBILITY AnyNewerVersion)

file(RELATIVE_PATH headers_from_libraries ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM headers PREPEND -I OUTPUT_VARIABLE header_flags)
list(TRANSFORM archives PREPEND -l OUTPUT_VARIABLE archive_flags)
configure_file(cmake/mrip.pc.in ${generated}/mrip.pc.in @ONLY)

foreach(file mripConfig.cmake mrip.pc)
  file(GENERATE OUTPUT ${generated}/${file} INPUT ${generated}/${file}.in)
endforeach()
install(FILES ${generated}/mripConfig.cmake ${generated}/mripConfigVersion.cmake DESTINATION ${config_folder})
install(FILES ${generated}/mrip.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The mrip project")
set(CPACK_PACKAGE_VENDOR mrip)
set(CPACK_PACKAGE_DESCRIPTION
    "Runs a stochastic simulation many times, here or on clusters and grids,\nand merges the outputs into one answer with error bars.")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# For --on ssh and --on mpi, and for building a model.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "openssh-client, openmpi-bin, libboost-filesystem-dev, libboost-serialization-dev, libcurl4-openssl-dev, libfmt-dev, libhdf5-dev, \
libhwy-dev, libopenmpi-dev, libsqlite3-dev, libtinyxml2-dev, libxxhash-dev, nlohmann-json3-dev")
include(CPack)
