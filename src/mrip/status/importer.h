// Adds statuses from elsewhere to a set: all of them or none. One with an origin is computed again,
// to see that the origin is true. One without is checked for being a duplicate.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "mrip/status/store.h"

namespace mrip {

class Importer {
 public:
  /// Where a status without an origin goes. One with an origin always keeps its index.
  enum class Place { kOwnIndex, kAtTheEnd };

  Importer(const Store& store, std::string_view name, const Series& series, unsigned threads);

  /// `source` names it in a message. Both throw InputError.
  void add(const Status& status, const std::string& source, Place place);
  /// Returns how many were new.
  std::uint64_t commit();

 private:
  struct Known {
    std::uint64_t index;
    std::string source;
  };
  void add_without_origin(const Status& status, std::uint64_t index, const std::string& source);

  SetWriter writer_;
  unsigned threads_;
  RangeSet present_;
  std::uint64_t added_ = 0;
  /// With an origin: by index, each checksum that claims to be that status.
  std::multimap<std::uint64_t, std::pair<Checksum, std::string>> claims_;
  /// Without: by checksum, all that the set has.
  std::map<std::uint64_t, Known> known_;
};

}  // namespace mrip
