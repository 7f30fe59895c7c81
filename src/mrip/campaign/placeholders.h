// {status}, {seed}, {replication}, {point} and the parameters, in commands, templates, variables
// and output names.
#pragma once

#include <cstdint>
#include <span>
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
  Placeholders(const Design& design, Point point, Replication replication,
               std::string_view status_file, std::span<const std::uint64_t> seeds = {});

  /// Other braces stay, and so does a shell's `${name}`. What is filled in is not looked at again.
  std::string fill(std::string_view text) const;
  /// The same values as `MRIP_...=value` entries.
  Strings environment() const;

  static bool is_reserved(std::string_view name);

 private:
  struct Named {
    std::string name;
    std::string variable;
    std::string value;
  };
  std::vector<Named> values_;
};

/// "seed", "seed2", ... for `number` from 0.
std::string seed_name(std::size_t number);

}  // namespace mrip
