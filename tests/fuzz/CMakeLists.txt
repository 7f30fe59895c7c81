# Other builds only compile it, for the compiler's and the linter's checks.
if(MRIP_SANITIZE MATCHES fuzzer)
  add_executable(mrip-fuzz readers.cpp)
  target_link_options(mrip-fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(mrip-fuzz OBJECT readers.cpp)
endif()
target_link_libraries(mrip-fuzz PRIVATE mrip_backend mrip_collect mrip_expmv)
