#include "mrip/campaign/success.h"

#include <algorithm>

namespace mrip {

Checksum checksum_of(const Success& success) {
  if (success == Success()) return {};
  std::string text = join(success.require, "\n") + '\0' + join(success.forbid, "\n");
  for (const int code : success.exit_codes) text += formatted(" {}", code);
  return Checksum::of(text);
}

SuccessJudge::SuccessJudge(Success success)
    : success_(std::move(success)),
      required_(success_.require.begin(), success_.require.end()),
      forbidden_(success_.forbid.begin(), success_.forbid.end()),
      seen_(required_.size()) {}

void SuccessJudge::add(std::size_t stream, std::string_view bytes) {
  constexpr std::size_t kLongestLine = 1U << 20U;
  if (required_.empty() && forbidden_.empty()) return;
  std::string& lines = unjudged_.at(stream);
  lines += bytes;
  judge_lines(lines, lines.size() > kLongestLine ? lines.size() : lines.rfind('\n') + 1);
}

void SuccessJudge::judge_lines(std::string& lines, std::size_t size) {
  for (std::string_view rest(lines.data(), size); !rest.empty();) {
    std::string_view line = take_line(rest);
    if (line.ends_with('\r')) line.remove_suffix(1);
    for (std::size_t i = 0; i < required_.size(); ++i)
      seen_[i] = seen_[i] || required_[i].is_in(line);
    for (std::size_t i = 0; i < forbidden_.size() && offence_.empty(); ++i) {
      if (forbidden_[i].is_in(line))
        offence_ = formatted("printed {}, which [success] forbids",
                             quote(forbidden_[i].find(line).front()));
    }
  }
  lines.erase(0, size);
}

std::string SuccessJudge::verdict(int exit_code) {
  for (std::string& lines : unjudged_) judge_lines(lines, lines.size());
  std::string failure = std::exchange(offence_, {});
  if (std::ranges::count(success_.exit_codes, exit_code) == 0)
    failure = formatted("exit code {}", exit_code);
  for (std::size_t i = 0; i < seen_.size(); ++i) {
    if (!seen_[i] && failure.empty())
      failure = formatted("did not print {}, which [success] requires", quote(success_.require[i]));
    seen_[i] = false;
  }
  return failure;
}

}  // namespace mrip
