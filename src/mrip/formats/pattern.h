// Users' regular expressions. RE2 takes time in proportion to the text, whatever the pattern.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/text/text.h"

namespace re2 {
class RE2;
}

namespace mrip {

class Pattern {
 public:
  /// Throws InputError. `^` and `$` match at each line, and the text need not be UTF-8.
  explicit Pattern(const std::string& text);

  std::size_t groups() const;
  bool is_in(std::string_view text) const;
  /// The first match and then its groups; nothing if there is none.
  std::vector<std::string_view> find(std::string_view text) const;

 private:
  std::shared_ptr<const re2::RE2> expression_;
};

}  // namespace mrip
