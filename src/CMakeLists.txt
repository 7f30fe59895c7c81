add_compile_definitions(MRIP_VERSION="${PROJECT_VERSION}")

mrip_stage(base USES ${XXHASH_ARCHIVE} CURL::libcurl Threads::Threads)
target_include_directories(mrip_base SYSTEM PUBLIC ${FMT_INCLUDE_DIR} PRIVATE ${XXHASH_INCLUDE_DIR})
target_link_libraries(mrip_base PUBLIC Boost::filesystem nlohmann_json::nlohmann_json)

mrip_stage(random AFTER base USES hwy::hwy)
mrip_stage(stats AFTER base USES hwy::hwy)
mrip_stage(status AFTER random stats USES tinyxml2::tinyxml2 SQLite::SQLite3 Threads::Threads)
mrip_embed(mrip_status schema ${PROJECT_SOURCE_DIR}/schemas/store.sql)
mrip_stage(campaign AFTER status USES tomlplusplus::tomlplusplus)
mrip_stage(bundle AFTER campaign)
mrip_stage(worker AFTER bundle)
mrip_stage(backend AFTER worker USES tinyxml2::tinyxml2)
target_include_directories(mrip_backend SYSTEM PRIVATE ${MUSTACHE_INCLUDE_DIR})
file(GLOB templates CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/templates/*)
list(FILTER templates EXCLUDE REGEX "[.]html$")
mrip_embed(mrip_backend templates ${templates})
mrip_stage(collect AFTER bundle USES ZLIB::ZLIB Threads::Threads)
target_include_directories(mrip_collect SYSTEM PRIVATE ${MUSTACHE_INCLUDE_DIR})
mrip_embed(mrip_collect report ${PROJECT_SOURCE_DIR}/templates/report.html)
# At -O2, gcc leaves the conversion of an image's elements unvectorised.
set_source_files_properties(mrip/collect/mergers/element_type.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)

mrip_stage(launch AFTER status USES Threads::Threads)
# A model's own arithmetic must not depend on the CPU either.
target_compile_options(mrip_launch INTERFACE -ffp-contract=off)
target_link_options(mrip_launch INTERFACE -Wl,--gc-sections -Wl,--as-needed)
target_compile_definitions(mrip_launch PRIVATE MRIP_HAS_MPI=$<BOOL:${MPI_FOUND}> MRIP_HAS_HDF5=$<BOOL:${HDF5_FOUND}>)
target_link_libraries(mrip_launch PRIVATE $<$<BOOL:${MPI_FOUND}>:MPI::MPI_CXX> $<$<BOOL:${HDF5_FOUND}>:HDF5::HDF5>)

mrip_stage(foam AFTER launch)

add_library(mrip INTERFACE)
add_library(mrip::mrip ALIAS mrip)
target_link_libraries(mrip INTERFACE mrip_foam)

# mrip-expmv's parts are a library only so that the fuzzer can link its readers.
file(GLOB expmv_sources CONFIGURE_DEPENDS models/expmv/*.cpp)
add_library(mrip_expmv STATIC ${expmv_sources})
mrip_unite_by_folder(mrip_expmv)
target_include_directories(mrip_expmv INTERFACE models)
target_link_libraries(mrip_expmv PUBLIC mrip::mrip PRIVATE ZLIB::ZLIB)
foreach(model diffusion expmv foam)
  add_executable(mrip-${model} models/${model}.cpp)
  target_link_libraries(mrip-${model} PRIVATE mrip::mrip)
endforeach()
target_link_libraries(mrip-expmv PRIVATE mrip_expmv)
target_compile_options(mrip-diffusion PRIVATE $<$<CONFIG:Release>:-O3>)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/mrip/*.cpp)
add_executable(mrip-cli ${cli_sources})
mrip_unite_by_folder(mrip-cli)
set_target_properties(mrip-cli PROPERTIES OUTPUT_NAME mrip)
target_link_libraries(mrip-cli PRIVATE mrip_backend mrip_collect CLI11::CLI11)
file(GLOB starter ${PROJECT_SOURCE_DIR}/examples/starter/*.toml ${PROJECT_SOURCE_DIR}/examples/starter/*.sh)
mrip_embed(mrip-cli starter ${starter})
mrip_embed(mrip-cli help ${PROJECT_SOURCE_DIR}/src/cli/mrip/manual.man ${PROJECT_SOURCE_DIR}/src/cli/mrip/completion.bash)

# The worker takes the stages' archives without the shared libraries that other parts of them use, so
# it fails to link if it ever comes to need SQLite, tinyxml2, toml++, libcurl or Highway.
add_executable(mrip-worker cli/worker/main.cpp)
foreach(stage worker bundle campaign status base)
  target_link_libraries(mrip-worker PRIVATE $<TARGET_FILE:mrip_${stage}>)
endforeach()
add_dependencies(mrip-worker mrip_worker)
target_include_directories(mrip-worker PRIVATE $<TARGET_PROPERTY:mrip_worker,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(mrip-worker PRIVATE Boost::filesystem ${XXHASH_ARCHIVE})
if(MRIP_SANITIZE)  # sanitizers cannot be linked statically, and keep unused code
  target_link_libraries(mrip-worker PRIVATE mrip_worker)
else()
  target_link_options(mrip-worker PRIVATE -static -Wl,--gc-sections $<$<CONFIG:Release>:-s>)
endif()

if(MPI_FOUND)
  add_executable(mrip-mpi cli/mpi/main.cpp)
  target_link_libraries(mrip-mpi PRIVATE mrip_campaign MPI::MPI_CXX)
endif()
