#include "mrip/collect/estimates.h"

#include <algorithm>

#include "mrip/collect/exposure.h"

namespace mrip {

ValueRow row_of(const Values& values, const Values::Column& column, Point point,
                const Replications& replications) {
  ValueRow row{column.values(point, replications)};
  if (const Values::Column* exposures = exposures_of(values, column))
    row.weights = exposures->values(point, replications);
  for (std::size_t i = 0; i < row.weights.size(); ++i) {
    if (!(row.weights[i] > 0)) row.values[i] = std::nan("");
  }
  return row;
}

Inference estimate_result(const Values& values, const Values::Column& column, Point point,
                          const Replications& replications) {
  if (is_of_tally(column)) {
    const Scores scores = values.pooled(*column.output, point, replications);
    const auto slot = static_cast<std::size_t>(std::ranges::find(scores.names, column.own_name) -
                                               scores.names.begin());
    return infer_from_tally(
        (slot < scores.tallies.size() ? scores.tallies[slot] : Tally()).estimate());
  }
  const ValueRow row = row_of(values, column, point, replications).packed();
  return infer_mean(row.values, row.weights);
}

}  // namespace mrip
