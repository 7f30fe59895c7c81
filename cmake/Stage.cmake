# mrip_unite_by_folder(TARGET)
#
# With CMAKE_UNITY_BUILD, compiles each folder as one unit, so that heavy headers are parsed once for
# it. That is several times quicker, above all for clang-tidy. Names in anonymous namespaces must
# therefore differ within a folder.
function(mrip_unite_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    # These compile themselves several times, or change how a header is read.
    file(STRINGS ${source} stands_alone REGEX "^#define (HWY_TARGET_INCLUDE|FMT_HEADER_ONLY)")
    if(NOT stands_alone)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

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
  mrip_unite_by_folder(mrip_${name})
  target_include_directories(mrip_${name} PUBLIC ${view})
  target_compile_features(mrip_${name} PUBLIC cxx_std_20)
  list(TRANSFORM stage_AFTER PREPEND mrip_)
  target_link_libraries(mrip_${name} PUBLIC ${stage_AFTER} PRIVATE ${stage_USES})
endfunction()

# mrip_embed(TARGET NAME [BELOW folder] FILES...)
#
# Writes the private header embedded_NAME.inc of TARGET: one {"file name", "contents"} for each file.
# With BELOW, the name is the path from that folder.
function(mrip_embed target name)
  cmake_parse_arguments(PARSE_ARGV 2 embed "" BELOW "")
  set(entries "")
  foreach(path IN LISTS embed_UNPARSED_ARGUMENTS)
    cmake_path(GET path FILENAME file_name)
    if(embed_BELOW)
      file(RELATIVE_PATH file_name ${embed_BELOW} ${path})
    endif()
    file(READ ${path} contents)
    string(APPEND entries "{\"${file_name}\", R\"embedded(${contents})embedded\"},\n")
  endforeach()
  set(folder ${PROJECT_BINARY_DIR}/embedded/${target})
  file(WRITE ${folder}/${name}.new "${entries}")
  file(COPY_FILE ${folder}/${name}.new ${folder}/embedded_${name}.inc ONLY_IF_DIFFERENT)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${embed_UNPARSED_ARGUMENTS})
  target_include_directories(${target} PRIVATE ${folder})
endfunction()
