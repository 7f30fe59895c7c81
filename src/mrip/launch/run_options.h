// The options that every model has, and the stream that they choose.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "mrip/base/range_set.h"
#include "mrip/launch/command_line.h"
#include "mrip/random/source.h"

namespace mrip {

struct RunOptions {
  /// Throws InputError.
  RunOptions(CommandLine& line, std::size_t ranks);

  /// Throws InputError if so many samples would leave the stream, and so overlap the next one.
  void require_room_for(std::uint64_t count) const;

  std::optional<std::uint64_t> samples;
  unsigned threads;
  bool json;
  bool stream_per_worker;
  std::optional<std::uint64_t> replay;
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
  Natural substreams;
};

/// A finite number. Throws InputError that names the option.
double parse_real_option(const std::string& name, const std::string& text);

}  // namespace mrip
