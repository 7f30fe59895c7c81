#include "mrip/campaign/campaign.h"

#include <algorithm>
#include <list>

#include "mrip/campaign/output_names.h"
#include "mrip/campaign/placeholders.h"

namespace mrip {

std::string Design::describe(Point point) const {
  Strings settings;
  for (std::size_t i = 0; i < names.size(); ++i) {
    settings.push_back(names[i] + " = " + values_at(point)[i].text);
  }
  return join(settings, ", ");
}

bool Design::has_names_of(const Design& other) const {
  return std::ranges::is_permutation(names, other.names);
}

std::size_t Design::index_of(std::string_view name) const {
  return static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
}

Strings Design::texts_of(const std::vector<Value>& values) const {
  Strings texts;
  for (std::size_t i = 0; i < values.size(); ++i)
    texts.push_back(names[i] == idle ? "" : values[i].text);
  return texts;
}

std::vector<std::vector<Point>> Design::points_differing_only_in(std::size_t index) const {
  std::map<Strings, std::size_t> numbers;
  std::vector<std::vector<Point>> groups;
  for (std::uint64_t point = 0; point < points.size(); ++point) {
    Strings others = texts_of(points[point]);
    others[index].clear();
    const auto [entry, is_new] = numbers.emplace(std::move(others), groups.size());
    (is_new ? groups.emplace_back() : groups[entry->second]).push_back({point});
  }
  std::erase_if(groups, [&](const std::vector<Point>& group) {
    return std::ranges::all_of(
        group, [&](Point point) { return values_at(point)[index] == values_at(group[0])[index]; });
  });
  return groups;
}

std::vector<Point> Design::take_in(const Design& other) {
  // A table may have one row twice, and that is two points.
  std::map<Strings, std::list<Point>> unclaimed;
  for (std::uint64_t i = 0; i < points.size(); ++i) unclaimed[texts_of(points[i])].push_back({i});

  std::vector<Point> found;
  for (const std::vector<Value>& given : other.points) {
    std::vector<Value> values;
    for (const std::string& name : names) values.push_back(given[other.index_of(name)]);
    std::list<Point>& same = unclaimed[texts_of(values)];
    found.push_back(same.empty() ? Point{points.size()} : same.front());
    if (same.empty()) {
      points.push_back(std::move(values));
    } else {
      if (const std::size_t i = index_of(idle); i < names.size())
        points[same.front().value][i] = values[i];
      same.pop_front();
    }
  }
  return found;
}

std::uint64_t Campaign::replications_at(Point point) const {
  if (count_parameter.empty()) return replications;
  const Value& count = design.values_at(point).at(design.index_of(count_parameter));
  return parse_unsigned(count.text.substr(0, count.text.find(".0"))).value_or(0);
}

bool Campaign::is_output(std::string_view file) const {
  return std::ranges::any_of(outputs, [&](const Output& output) {
    const std::size_t open = output.file.find_first_of("{*?");
    if (open == std::string::npos || !file.starts_with(output.file.substr(0, open)))
      return output.file == file;
    for (std::uint64_t point = 0; point < design.points.size(); ++point) {
      if (may_be_named(Placeholders(*this, {point}).fill(output.file), file)) return true;
    }
    return false;
  });
}

Checksum Campaign::accepted_version(std::string_view watched, Checksum version) const {
  for (const Replacement& replacement : replacements) {
    if (replacement.name == watched && replacement.before == version) version = replacement.after;
  }
  return version;
}

}  // namespace mrip
