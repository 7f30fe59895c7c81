#include "mrip/campaign/design_reader.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "mrip/base/text/number.h"
#include "mrip/campaign/parameter_table.h"
#include "mrip/campaign/placeholders.h"
#include "mrip/campaign/ranges.h"

namespace mrip {
namespace {

constexpr std::size_t kMaxParameters = 100;

Design read_list(const std::string& name, const Entry& entry) {
  Design axis{{name}, {}};
  std::set<std::string> seen;
  for (const Entry& item : entry.items()) {
    axis.points.push_back({item.value()});
    if (!seen.insert(item.value().text).second)
      item.refuse("the value {} is repeated", quote(item.value().text));
  }
  if (axis.points.empty()) entry.refuse("the list is empty");
  return axis;
}

Design read_axis(const Entry& entry) {
  if (entry.key() == "table" && entry.is_text()) {
    const Path file = entry.path();
    return at_place(entry.place(), [&] { return read_parameter_table(file); });
  }
  if (!entry.is_table()) return read_list(entry.key(), entry);
  if (!entry.find("values")) return read_range(entry);
  entry.allow_only({"values", "was"});
  return read_list(entry.key(), entry.at("values"));
}

/// So a column of the table of points gets its `was`.
bool has_only_was(const Entry& entry) {
  return entry.is_table() && entry.members().size() == 1 && entry.find("was");
}

void add_name(Design& design, const std::string& name, const Entry& entry) {
  if (!is_made_of(name, "_") || is_digit(name.front())) {
    entry.refuse("{} cannot name a parameter; use letters, digits and _", quote(name));
  }
  if (Placeholders::is_reserved(name))
    entry.refuse("mrip fills in {{{}}} itself; choose another name", name);
  if (std::ranges::count(design.names, name) > 0)
    entry.refuse("the parameter '{}' is given twice", name);
  if (design.names.size() == kMaxParameters)
    entry.refuse("the limit is {} parameters", kMaxParameters);
  design.names.push_back(name);
}

void combine(Design& design, const Design& axis, const Entry& entry) {
  for (const std::string& name : axis.names) add_name(design, name, entry);
  if (design.points.size() * axis.points.size() > kMaxPoints) {
    entry.refuse("the combinations make more than {} points, the limit", kMaxPoints);
  }
  std::vector<std::vector<Value>> points;
  for (const auto& earlier : design.points) {
    for (const auto& values : axis.points) {
      std::ranges::copy(values, std::back_inserter(points.emplace_back(earlier)));
    }
  }
  design.points = std::move(points);
}

}  // namespace

Design read_design(const Entry& parameters) {
  Design design;
  const auto hypercube = parameters.find("latin_hypercube");
  std::vector<Entry> intervals;
  for (const Entry& entry : parameters.members()) {
    if (hypercube && (entry.key() == hypercube->key() || entry.key() == "design_seed")) continue;
    if (has_only_was(entry)) continue;
    if (hypercube && is_interval(entry)) {
      intervals.push_back(entry);
    } else {
      combine(design, read_axis(entry), entry);
    }
  }
  if (hypercube)
    combine(design, latin_hypercube(*hypercube, parameters.find("design_seed"), intervals),
            *hypercube);
  return design;
}

bool is_same_quantity(const Value& one, const Value& other) {
  if (one.text == other.text) return true;
  const auto first = parse_number(one.text, Decimal::kPoint);
  const auto second = parse_number(other.text, Decimal::kPoint);
  // Beyond this, a double does not tell integers apart.
  return !one.is_text && !other.is_text && first && second && first->value == second->value &&
         std::abs(first->value) < 0x1p53;
}

std::map<std::string, Value> read_former_values(const Entry& parameters, const Design& design) {
  std::map<std::string, Value> former;
  for (const Entry& entry : parameters.members()) {
    if (!entry.is_table() || !entry.find("was")) continue;
    const std::size_t index = design.index_of(entry.key());
    if (index == design.names.size())
      entry.refuse("give its 'values' too, or 'from' and 'to', or a column in the 'table'");
    const Value was = entry.at("was").value();
    // 1 and 1.0 are two points, and the old ones are not to be run again for a spelling.
    auto point = std::ranges::find(design.points, was.text,
                                   [&](const auto& values) { return values[index].text; });
    if (point == design.points.end())
      point = std::ranges::find_if(
          design.points, [&](const auto& values) { return is_same_quantity(values[index], was); });
    former[entry.key()] = point == design.points.end() ? was : (*point)[index];
  }
  return former;
}

}  // namespace mrip
