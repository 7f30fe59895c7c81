// What users do with a stored set: generate, import and verify it.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/system/parallel.h"
#include "mrip/status/store.h"

namespace mrip {

/// Makes the set hold the statuses 0 to count - 1. Returns how many were new.
std::uint64_t generate_set(const Store& store, std::string_view name, const Series& series,
                           std::uint64_t count, unsigned threads, const ProgressSink& progress);

/// Imports all of the files or none, as importer.h describes. Returns how many were new.
std::uint64_t import_statuses(const Store& store, std::string_view name,
                              const std::vector<Path>& files, std::string_view format,
                              unsigned threads, std::string_view generator = "");

/// The indices of the statuses that fail their checksum, or differ from a fresh computation.
RangeSet find_wrong_statuses(const Store& store, const StatusSet& set, unsigned threads,
                             const ProgressSink& progress);

/// Throws InputError if `count` statuses of `series` would not fit in `folder`.
void require_room_for_statuses(const Path& folder, const Series& series, std::uint64_t count);

}  // namespace mrip
