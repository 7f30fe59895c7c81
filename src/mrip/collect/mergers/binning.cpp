#include "mrip/collect/mergers/binning.h"

#include <algorithm>
#include <cmath>

#include "mrip/collect/mergers/text_table.h"
#include "mrip/stats/bins.h"

namespace mrip {

Table binned(const Table& events, const Binning& binning, Decimal decimal) {
  if (binning.column.empty() && events.width() > 1)
    throw InputError("it has several columns; name one with 'column'");
  const std::size_t bins = binning.bins;
  std::vector<double> edges = bin_edges(binning.low, binning.high, bins);
  std::vector<std::uint64_t> counts(bins + 2);
  const std::size_t column =
      events.rows.empty() ? 0 : find_column(events, binning.column.empty() ? "0" : binning.column);
  for (const double value : numbers_in(events, column, decimal)) {
    const auto above = std::ranges::upper_bound(edges, value) - edges.begin();
    // As in numpy, the last bin includes its upper edge.
    ++counts[value == edges.back() ? bins : static_cast<std::size_t>(above)];
  }
  edges.insert(edges.begin(), -HUGE_VAL);
  edges.push_back(HUGE_VAL);
  Table table{{"low", "high", "count"}, {}};
  for (std::size_t i = 0; i < counts.size(); ++i) {
    table.rows.push_back(
        {i, {formatted("{}", edges[i]), formatted("{}", edges[i + 1]), std::to_string(counts[i])}});
  }
  return table;
}

}  // namespace mrip
