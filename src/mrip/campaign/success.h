// Judges a replication by [success]: its exit code, and what it prints, a line at a time.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/campaign/campaign.h"
#include "mrip/formats/pattern.h"

namespace mrip {

/// 0 for the default rule, which records of the first release were judged by.
Checksum checksum_of(const Success& success);

class SuccessJudge {
 public:
  explicit SuccessJudge(Success success);

  /// `stream` is 0 for stdout and 1 for stderr. The bytes may end anywhere.
  void add(std::size_t stream, std::string_view bytes);
  /// Why the replication failed; empty if it did not. The judge is then ready for another.
  std::string verdict(int exit_code);

 private:
  void judge_lines(std::string& lines, std::size_t size);

  Success success_;
  std::vector<Pattern> required_;
  std::vector<Pattern> forbidden_;
  std::array<std::string, 2> unjudged_;
  std::vector<bool> seen_;
  std::string offence_;
};

}  // namespace mrip
