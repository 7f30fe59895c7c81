#include "mrip/campaign/campaign.h"

#include <algorithm>

#include "mrip/campaign/output_names.h"

namespace mrip {

std::string Design::describe(std::size_t point) const {
  Strings settings;
  for (std::size_t i = 0; i < names.size(); ++i) {
    settings.push_back(names[i] + " = " + points[point][i].text);
  }
  return join(settings, ", ");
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
