// Sets as static files that any web server can share. For each set there is a folder with an
// `index.json` and chunks of statuses with their verdicts, named by their checksums.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "mrip/base/files/transfer.h"
#include "mrip/status/sets.h"

namespace mrip {

/// The index is written last, so a reader never sees a set half published.
void publish_set(const Store& store, const StatusSet& set, const Path& folder);

class CatalogueSet {
 public:
  /// Reads the set's index from the folder that `publish_set` wrote.
  CatalogueSet(const std::string& url, std::string name);

  const Series& series() const { return series_; }
  RangeSet indices() const;

  /// Downloads beside the database first, where a later call finds what it already has. Then it
  /// checks every status against its origin, and stores all or none. Returns how many were new.
  std::uint64_t pull(const RangeSet& wanted, const Path& database, unsigned threads,
                     const ProgressSink& progress);

 private:
  struct Chunk {
    Range indices;
    std::uint64_t size;
    Checksum checksum;
  };
  void parse_index(std::string_view text);

  RemoteFolder remote_;
  std::string name_;
  Series series_;
  std::vector<Chunk> chunks_;
};

}  // namespace mrip
