# mrip_stage(NAME [AFTER earlier stages...] [USES private libraries...])
#
# Builds src/mrip/NAME into the library mrip_NAME. Its include path holds a link to that folder
# alone, so a stage sees only the headers of the stages that it comes AFTER: an include that points
# the wrong way does not compile.
function(mrip_stage name)
  cmake_parse_arguments(PARSE_ARGV 1 stage "" "" "AFTER;USES")
  set(folder ${PROJECT_SOURCE_DIR}/src/mrip/${name})
  set(view ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${view}/mrip)
  file(CREATE_LINK ${folder} ${view}/mrip/${name} SYMBOLIC)

  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(mrip_${name} STATIC ${sources})
  target_include_directories(mrip_${name} PUBLIC ${view})
  target_compile_features(mrip_${name} PUBLIC cxx_std_20)
  list(TRANSFORM stage_AFTER PREPEND mrip_)
  target_link_libraries(mrip_${name} PUBLIC ${stage_AFTER} PRIVATE ${stage_USES})
endfunction()

# mrip_embed(TARGET NAME FILES...)
#
# Writes the private header embedded_NAME.inc of TARGET: one {"file name", "contents"} for each file.
function(mrip_embed target name)
  set(entries "")
  foreach(path IN LISTS ARGN)
    cmake_path(GET path FILENAME file_name)
    file(READ ${path} contents)
    string(APPEND entries "{\"${file_name}\", R\"embedded(${contents})embedded\"},\n")
  endforeach()
  set(folder ${PROJECT_BINARY_DIR}/embedded/${target})
  file(WRITE ${folder}/${name}.new "${entries}")
  file(COPY_FILE ${folder}/${name}.new ${folder}/embedded_${name}.inc ONLY_IF_DIFFERENT)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  target_include_directories(${target} PRIVATE ${folder})
endfunction()
