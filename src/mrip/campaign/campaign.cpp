#include "mrip/campaign/campaign.h"

namespace mrip {

std::string Design::describe(std::size_t point) const {
  Strings settings;
  for (std::size_t i = 0; i < names.size(); ++i) {
    settings.push_back(names[i] + " = " + points[point][i].text);
  }
  return join(settings, ", ");
}

}  // namespace mrip
