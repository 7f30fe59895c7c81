// A bundle's statuses, many to a file. `statuses/A-B.pack` holds the positions A to B - 1:
//
//   "MRIPPACK", u32 version, u32 words in a state, u64 A, u64 B
//   the states, then their checksums (u64 each)
//
// The checksums stand apart so that the collector can verify records without reading the states.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mrip/base/numbers/range_set.h"
#include "mrip/bundle/bundle.h"

namespace mrip {

std::string pack_name(Range positions);
std::uint64_t pack_size(Range positions, std::size_t state_words);
/// The positions that the bundle has packs for, by their names.
RangeSet packed_positions(const BundlePaths& paths);
void remove_packs_beyond(const BundlePaths& paths, std::uint64_t end);

class PackWriter {
 public:
  PackWriter(std::string generator, Range positions, ByteSink sink);

  /// After the last status, the pack is whole.
  void add(WordSpan words);
  const std::vector<std::uint64_t>& checksums() const { return checksums_; }

 private:
  std::string generator_;
  Range positions_;
  ByteSink sink_;
  std::vector<std::uint64_t> checksums_;
};

/// Throws Error for a status that is missing or damaged.
class StatusPacks {
 public:
  explicit StatusPacks(const Bundle& bundle);

  Status status(Position position) const;
  /// Those of all the campaign's positions.
  std::vector<std::uint64_t> checksums() const;

 private:
  struct Pack {
    File file;
    Range positions;
    std::uint64_t state_size;

    std::uint64_t state_offset(std::uint64_t position) const;
    std::uint64_t checksum_offset(std::uint64_t position) const;
  };
  static Pack open(const Path& path);
  const Pack& pack_with(std::uint64_t position) const;

  const Bundle& bundle_;
  mutable std::optional<Pack> recent_;  // only one stays open: a remote folder can have thousands
};

}  // namespace mrip
