#include "mrip/random/alias_table.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace mrip {

void append_alias_columns(std::span<const double> weights, std::vector<AliasColumn>& all) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (!(total > 0) || std::isinf(total) || std::ranges::min(weights) < 0) {
    throw std::invalid_argument("weights must be finite, not negative, and not all zero");
  }
  // What rounding leaves over goes to the likeliest outcome, never to an impossible one.
  const auto likeliest =
      static_cast<std::size_t>(std::ranges::max_element(weights) - weights.begin());
  std::vector<std::size_t> short_ones;
  std::vector<std::size_t> tall_ones;
  const std::size_t first = all.size();
  for (const double weight : weights) {
    const double height = weight / total * static_cast<double>(weights.size());
    (height < 1 ? short_ones : tall_ones).push_back(all.size() - first);
    all.push_back({height, likeliest});
  }
  const auto columns = std::span(all).subspan(first);
  while (!short_ones.empty() && !tall_ones.empty()) {
    AliasColumn& filled = columns[short_ones.back()];
    short_ones.pop_back();
    filled.alias = tall_ones.back();
    if ((columns[filled.alias].own_share -= 1 - filled.own_share) >= 1) continue;
    tall_ones.pop_back();
    short_ones.push_back(filled.alias);
  }
}

}  // namespace mrip
