#include "mrip/study/events.h"

#include <cmath>

#include "mrip/base/text/json.h"
#include "mrip/collect/summary_json.h"

namespace mrip {
namespace {

Json finite(double number) { return std::isfinite(number) ? Json(number) : Json(); }

Json to_object(const Progress& progress) {
  return {{"event", "progress"},
          {"of", Progress::kWorks[progress.work]},
          {"done", progress.done},
          {"total", progress.total},
          {"failed", progress.failed}};
}

Json to_object(const Provisional& provisional) {
  Json results = Json::array();
  for (const auto& [point, parameters, name, unit, estimate] : provisional.results) {
    results.push_back({{"point", point.value},
                       {"result", name},
                       {"unit", unit},
                       {"count", estimate.count},
                       {"mean", finite(estimate.mean)},
                       {"standard_error", finite(estimate.standard_error)},
                       {"ci95", {finite(estimate.ci95[0]), finite(estimate.ci95[1])}}});
  }
  return {{"event", "provisional"}, {"results", results}};
}

Json to_object(const Diagnostic& diagnostic) {
  Json json{{"event", "diagnostic"}};
  json.update(diagnostic_to_json(diagnostic));
  json["message"] = diagnostic.message_with_aside();
  return json;
}

Json to_object(const MergeDone& merged) {
  return {{"event", "merged"}, {"complete", merged.outcome.complete}, {"folder", merged.folder}};
}

}  // namespace

Json event_to_json(const Event& event) {
  return std::visit([](const auto& one) { return to_object(one); }, event);
}

}  // namespace mrip
