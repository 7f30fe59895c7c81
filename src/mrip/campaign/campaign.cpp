#include "mrip/campaign/campaign.h"

#include <algorithm>
#include <list>

#include "mrip/campaign/output_names.h"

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

std::vector<Point> Design::take_in(const Design& other) {
  // The simulator sees only the text. A table may have one row twice, and that is two points.
  const auto texts_of = [](const std::vector<Value>& values) {
    Strings texts;
    for (const Value& value : values) texts.push_back(value.text);
    return texts;
  };
  std::map<Strings, std::list<Point>> unclaimed;
  for (std::uint64_t i = 0; i < points.size(); ++i) unclaimed[texts_of(points[i])].push_back({i});

  std::vector<Point> found;
  for (const std::vector<Value>& given : other.points) {
    std::vector<Value> values;
    for (const std::string& name : names)
      values.push_back(given[static_cast<std::size_t>(std::ranges::find(other.names, name) -
                                                      other.names.begin())]);
    std::list<Point>& same = unclaimed[texts_of(values)];
    found.push_back(same.empty() ? Point{points.size()} : same.front());
    if (same.empty()) {
      points.push_back(std::move(values));
    } else {
      same.pop_front();
    }
  }
  return found;
}

bool Campaign::is_output(std::string_view file) const {
  return std::ranges::any_of(outputs, [&](const Output& output) {
    const std::size_t open = output.file.find_first_of("{*?");
    if (open == std::string::npos || !file.starts_with(output.file.substr(0, open)))
      return output.file == file;
    return std::ranges::any_of(design.points, [&](const std::vector<Value>& point) {
      std::string filled = output.file;
      for (std::size_t i = 0; i < point.size(); ++i)
        filled = replace_all(filled, '{' + design.names[i] + '}', point[i].text);
      return may_be_named(filled, file);
    });
  });
}

}  // namespace mrip
