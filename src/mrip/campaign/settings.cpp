#include "mrip/campaign/settings.h"

#include "mrip/base/text/number.h"

namespace mrip {

Strings Settings::list(std::string_view key) const {
  const auto found = values.find(key);
  return found == values.end() ? Strings() : found->second;
}

std::string Settings::text(std::string_view key, std::string_view fallback) const {
  const Strings items = list(key);
  return items.empty() ? std::string(fallback) : items.front();
}

std::uint64_t Settings::count(std::string_view key, std::uint64_t fallback) const {
  return parse_unsigned(text(key)).value_or(fallback);
}

double Settings::real(std::string_view key, double fallback) const {
  const auto number = parse_number(text(key), Decimal::kPoint);
  return number ? number->value : fallback;
}

}  // namespace mrip
