mrip_stage(base USES ${XXHASH_ARCHIVE})
target_include_directories(mrip_base SYSTEM PUBLIC ${FMT_INCLUDE_DIR} PRIVATE ${XXHASH_INCLUDE_DIR})
target_link_libraries(mrip_base PUBLIC Boost::filesystem nlohmann_json::nlohmann_json)

mrip_stage(random AFTER base USES hwy::hwy)
mrip_stage(stats AFTER base)
mrip_stage(status AFTER random USES tinyxml2::tinyxml2 SQLite::SQLite3 Threads::Threads)
mrip_embed(mrip_status schema ${PROJECT_SOURCE_DIR}/schemas/store.sql)
