#include "mrip/campaign/design_reader.h"

#include <algorithm>
#include <set>

#include "mrip/campaign/parameter_table.h"
#include "mrip/campaign/placeholders.h"
#include "mrip/campaign/ranges.h"

namespace mrip {
namespace {

constexpr std::size_t kMaxParameters = 100;

Design read_list(const Entry& entry) {
  Design axis{{entry.key()}, {}};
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
  return entry.is_table() ? read_range(entry) : read_list(entry);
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

}  // namespace mrip
