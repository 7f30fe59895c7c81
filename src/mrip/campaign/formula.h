// A formula of [derived] or [each]. It hides muParser, and takes from it only what gives one
// number.
#pragma once

#include <memory>
#include <span>
#include <string_view>

#include "mrip/base/text/text.h"

namespace mrip {

class Formula {
 public:
  static constexpr std::size_t kMaxSize = 1000;

  /// A name with other characters than letters, digits and _ stands in braces. Throws InputError.
  explicit Formula(std::string_view text);
  Formula(Formula&&) noexcept;
  ~Formula();

  /// What it needs, each once.
  const Strings& names() const { return names_; }
  /// With a value for each of those. NaN or an infinity where it has no value, or one of those has
  /// none.
  double value(std::span<const double> values) const;

 private:
  struct Compiled;

  Strings names_;
  std::unique_ptr<Compiled> compiled_;
};

}  // namespace mrip
