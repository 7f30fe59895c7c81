#include "mrip/campaign/placeholders.h"

#include <algorithm>
#include <array>

#include "mrip/base/text/format.h"

namespace mrip {
namespace {

constexpr std::array<std::string_view, 3> kReserved{"status", "replication", "point"};

}  // namespace

Placeholders::Placeholders(const Design& design, Point point, Replication replication,
                           std::string_view status_file, std::span<const std::uint64_t> seeds)
    : values_{{"status", "MRIP_STATUS", std::string(status_file)},
              {"replication", "MRIP_REPLICATION", replication.string()},
              {"point", "MRIP_POINT", point.string()}} {
  for (std::size_t i = 0; i < seeds.size(); ++i)
    values_.push_back(
        {seed_name(i), replace_all(seed_name(i), "seed", "MRIP_SEED"), std::to_string(seeds[i])});
  for (std::size_t i = 0; i < design.names.size(); ++i)
    values_.push_back(
        {design.names[i], "MRIP_PARAMETER_" + design.names[i], design.values_at(point)[i].text});
}

std::string Placeholders::fill(std::string_view text) const {
  std::string filled;
  std::size_t copied = 0;
  for (auto open = text.find('{'); open != std::string_view::npos;
       open = text.find('{', open + 1)) {
    if (open > 0 && text[open - 1] == '$') continue;
    const std::string_view rest = text.substr(open + 1);
    for (const auto& [name, variable, value] : values_) {
      if (!rest.starts_with(name) || !rest.substr(name.size()).starts_with('}')) continue;
      filled.append(text.substr(copied, open - copied)).append(value);
      copied = open + name.size() + 2;
    }
  }
  return filled.append(text.substr(copied));
}

Strings Placeholders::environment() const {
  Strings entries;
  for (const auto& [name, variable, value] : values_)
    entries.push_back(formatted("{}={}", variable, value));
  return entries;
}

bool Placeholders::is_reserved(std::string_view name) {
  return std::ranges::find(kReserved, name) != kReserved.end();
}

std::string seed_name(std::size_t number) {
  return number == 0 ? "seed" : formatted("seed{}", number + 1);
}

}  // namespace mrip
