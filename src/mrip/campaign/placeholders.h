// {status}, {replication}, {point} and the parameters, in commands, templates and output names.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mrip/campaign/campaign.h"

namespace mrip {

/// The start of the status file's name. A relative path is the same on every machine, and has no
/// space or quote that a macro or a shell could trip over.
inline constexpr std::string_view kStatusFileStem = "mrip-status.";

class Placeholders {
 public:
  Placeholders(const Design& design, std::uint64_t point, std::uint64_t replication,
               std::string_view status_file);

  /// Other braces stay, and so does a shell's `${name}`. What is filled in is not looked at again.
  std::string fill(std::string_view text) const;
  /// The same values as `MRIP_...=value` entries.
  Strings environment() const;

  static bool is_reserved(std::string_view name);

 private:
  std::vector<std::pair<std::string, std::string>> values_;
};

}  // namespace mrip
