#include "mrip/collect/exposure.h"

#include <cmath>
#include <set>

#include "mrip/formats/companions.h"

namespace mrip {

const Values::Column* exposures_of(const Values& values, const Output& output) {
  if (!output.weight.empty()) return &values.named(output.weight, "the weight of " + output.file);
  if (output.merge == Merge::kTally) return &values.samples_of(output);
  if (output.merge != Merge::kPool || output.events > 0) return nullptr;
  for (const std::string& name : results_with_events_of(output.file)) {
    if (const Values::Column* column = values.find(name)) return column;
  }
  return nullptr;
}

const Values::Column* exposures_of(const Values& values, const Values::Column& result) {
  std::set<const Values::Column*> found;
  if (result.output != nullptr) found.insert(exposures_of(values, *result.output));
  for (const Values::Column* operand : result.operands)
    found.insert(operand->output != nullptr ? exposures_of(values, *operand->output)
                                            : exposures_of(values, *operand));
  // A weight is not weighted by itself.
  return found.size() == 1 && *found.begin() != &result ? *found.begin() : nullptr;
}

double stated_exposure(const Values& values, const Output& output, Point point,
                       Replication replication) {
  const Values::Column* column = exposures_of(values, output);
  return column != nullptr ? column->value(point, replication) : output.events;
}

double FileExposures::next(double stated, const Document* file) {
  const double own = file != nullptr ? file->events : 0;
  if (own > 0 && stated > 0 && std::abs(own / stated - 1) > 1e-6)
    throw InputError("it holds {} events, but the campaign says {}", number_text(own),
                     number_text(stated));
  double events = own > 0 ? own : stated;
  if (events == 0 && file != nullptr && file->needs_events)
    throw InputError(
        "its errors cannot be pooled without the number of events, which it does not give; set "
        "events = N in [[outputs]], or to the name of a result");
  if (count_ == 0) are_known_ = events > 0;
  // A run that scored nothing may not show its size, and then has the others'.
  if (are_known_ && events == 0) events = total_ / static_cast<double>(count_);
  ++count_;
  total_ += are_known_ ? events : 0;
  return are_known_ ? events : 1;
}

void find_bad_exposures(const Values& values, Point point, const Replications& replications,
                        Problems& problems) {
  for (const Output& output : values.campaign().outputs) {
    const Values::Column* column = replications.empty() || output.merge == Merge::kTally
                                       ? nullptr
                                       : exposures_of(values, output);
    if (column == nullptr) continue;
    for (const Replication replication : replications.members()) {
      if (!(column->value(point, replication) > 0))
        problems.add(values.layout().serial(point, replication),
                     formatted("the weight {} is missing or not above zero", quote(column->name)));
    }
  }
}

}  // namespace mrip
