#include "mrip/campaign/placeholders.h"

#include <algorithm>
#include <array>

#include "mrip/base/format.h"

namespace mrip {
namespace {

constexpr std::array<std::string_view, 3> kReserved{"status", "replication", "point"};
constexpr std::array<std::string_view, 3> kVariables{"STATUS", "REPLICATION", "POINT"};

}  // namespace

Placeholders::Placeholders(const Design& design, std::uint64_t point, std::uint64_t replication,
                           std::string_view status_file) {
  values_.emplace_back(kReserved[0], status_file);
  values_.emplace_back(kReserved[1], std::to_string(replication));
  values_.emplace_back(kReserved[2], std::to_string(point));
  for (std::size_t i = 0; i < design.names.size(); ++i) {
    values_.emplace_back(design.names[i], design.points[point][i].text);
  }
}

std::string Placeholders::fill(std::string_view text) const {
  std::string filled;
  std::size_t copied = 0;
  for (auto open = text.find('{'); open != std::string_view::npos;
       open = text.find('{', open + 1)) {
    if (open > 0 && text[open - 1] == '$') continue;
    const std::string_view rest = text.substr(open + 1);
    for (const auto& [name, value] : values_) {
      if (!rest.starts_with(name) || !rest.substr(name.size()).starts_with('}')) continue;
      filled.append(text.substr(copied, open - copied)).append(value);
      copied = open + name.size() + 2;
    }
  }
  return filled.append(text.substr(copied));
}

Strings Placeholders::environment() const {
  Strings entries;
  for (const auto& [name, value] : values_) {
    entries.push_back(entries.size() < kVariables.size()
                          ? formatted("MRIP_{}={}", kVariables[entries.size()], value)
                          : formatted("MRIP_PARAMETER_{}={}", name, value));
  }
  return entries;
}

bool Placeholders::is_reserved(std::string_view name) {
  return std::ranges::find(kReserved, name) != kReserved.end();
}

}  // namespace mrip
