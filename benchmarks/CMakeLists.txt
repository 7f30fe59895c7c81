# Peers get every advantage: they are built for this very CPU, which mrip never is.
add_executable(peer-boost-discard boost_discard.cpp)
target_compile_options(peer-boost-discard PRIVATE -O3 -march=native)
target_link_libraries(peer-boost-discard PRIVATE Boost::headers)

add_executable(bench-fill-bundle fill_bundle.cpp)
target_link_libraries(bench-fill-bundle PRIVATE mrip_bundle)
