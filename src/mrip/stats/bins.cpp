#include "mrip/stats/bins.h"

#include <cmath>

#include "mrip/base/error.h"
#include "mrip/base/text/number.h"

namespace mrip {

std::vector<double> bin_edges(double low, double high, std::size_t bins) {
  std::vector<double> edges;
  for (std::size_t i = 0; i <= bins; ++i) {
    const double edge = std::lerp(low, high, static_cast<double>(i) / static_cast<double>(bins));
    const bool is_zero = std::abs(edge) < 1e-13 * (high - low);
    edges.push_back(is_zero ? 0 : parse_number(formatted("{:.11e}", edge))->finite_value());
    if (i > 0 && edges[i] <= edges[i - 1])
      throw InputError("the bins are too narrow for 12 digits; use the distance from {}", low);
  }
  return edges;
}

}  // namespace mrip
