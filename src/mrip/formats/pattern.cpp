#include "mrip/formats/pattern.h"

#include <re2/re2.h>

#include "mrip/base/error.h"

namespace mrip {

Pattern::Pattern(const std::string& text) {
  RE2::Options options(RE2::Latin1);
  options.set_log_errors(false);
  expression_ = std::make_shared<RE2>("(?m)" + text, options);
  if (!expression_->ok())
    throw InputError("{} is not a regular expression: {}", quote(text),
                     replace_all(expression_->error(), "(?m)", ""));
}

std::size_t Pattern::groups() const {
  return static_cast<std::size_t>(expression_->NumberOfCapturingGroups());
}

bool Pattern::is_in(std::string_view text) const {
  return RE2::PartialMatch({text.data(), text.size()}, *expression_);
}

std::vector<std::string_view> Pattern::find(std::string_view text) const {
  std::vector<std::string_view> found;
  if (!is_in(text)) return found;  // far quicker than looking for groups
  std::vector<re2::StringPiece> pieces(groups() + 1);
  expression_->Match({text.data(), text.size()}, 0, text.size(), RE2::UNANCHORED, pieces.data(),
                     static_cast<int>(pieces.size()));
  for (const re2::StringPiece& piece : pieces) found.emplace_back(piece.data(), piece.size());
  return found;
}

}  // namespace mrip
