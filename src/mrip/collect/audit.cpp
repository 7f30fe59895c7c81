#include "mrip/collect/audit.h"

#include "mrip/status/status_reader.h"

namespace mrip {

Audit::Audit(const Bundle& bundle) : streams_(bundle.campaign().streams), starts_(bundle) {}

Reading Audit::read(Position position, std::string_view final_status) {
  // A search to the end of the reach takes seconds, and by then the point has been made.
  constexpr unsigned kMostSearchesInVain = 5;
  const std::optional<Status> first = starts_.at(position).status;
  if (!first) throw InputError("an audit needs statuses, and this campaign has only seeds");
  const Series& series = first->series;
  DrawCounter& counter = counters_.try_emplace(series.string(), series).first->second;
  const Status end = parse_status(final_status, streams_.format, series.generator);
  Reading reading{"draws"};
  if (searches_in_vain_ == kMostSearchesInVain) {
    reading.fault = "not audited, since too many other replications had left their streams";
    return reading;
  }
  const auto draws = counter.count(first->words, end.words);
  if (!draws) {
    ++searches_in_vain_;
    reading.fault = formatted(
        "the final status is not within {} draws of the first: the simulator reseeded, never "
        "loaded its status, or ran far past its spacing",
        counter.reach());
  } else if (series.technique == Technique::kSequenceSplitting &&
             Natural(*draws) > series.spacing) {
    reading.fault = formatted(
        "it took {} draws, and so ran past the spacing of {} and overlaps the next stream; "
        "run a campaign with a larger spacing",
        *draws, series.spacing);
  }
  reading.value = static_cast<double>(draws.value_or(0));
  return reading;
}

}  // namespace mrip
