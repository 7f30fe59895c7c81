// The options that every model has, and the stream that they choose.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "mrip/base/numbers/range_set.h"
#include "mrip/launch/command_line.h"
#include "mrip/launch/ranks.h"
#include "mrip/random/source.h"

namespace mrip {

struct RunOptions {
  /// Throws InputError.
  RunOptions(CommandLine& line, const Ranks& ranks);

  /// Throws InputError if so many samples would leave one of the stream's `parts`, and so overlap
  /// the next.
  void require_room_for(std::uint64_t count, std::uint64_t parts, std::size_t ranks) const;

  std::optional<std::uint64_t> samples;
  unsigned threads;
  /// It runs as a campaign's simulator.
  bool is_replication = false;
  bool json;
  bool stream_per_worker;
  std::optional<std::uint64_t> replay;
  std::string part;
  double relative_error;
  double absolute_error;
  std::string result;
  std::string checkpoint;
  std::string tally;
  std::string hdf5;
  RangeSet paths;

  std::unique_ptr<Source> source;
  /// Tells one stream from another.
  std::string stream_checksum;
  /// How many samples fit before the next stream.
  std::uint64_t room;
};

/// The name of a file to write. If this rank `writes` it, it must be able to.
std::optional<std::string> output_option(CommandLine& line, const std::string& name,
                                         const std::string& help, bool writes);

/// A finite number. Throws InputError that names the option.
double parse_real_option(const std::string& name, const std::string& text);

}  // namespace mrip
