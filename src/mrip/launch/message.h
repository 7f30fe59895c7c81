// What one rank tells another of a round. All ranks run one build, so the bytes need no version.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace mrip {

struct RoundMessage {
  /// UINT64_MAX if no sample has failed.
  std::uint64_t failed_sample;
  std::string reason;
  /// As Scores::text, which is exact.
  std::string scores;
  std::vector<double> kept;
  std::vector<double> rows;

  std::string bytes() const;
  static RoundMessage of(const std::string& bytes);
};

}  // namespace mrip
