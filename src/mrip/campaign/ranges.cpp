#include "mrip/campaign/ranges.h"

#include <cmath>
#include <numeric>

#include "mrip/base/text/number.h"
#include "mrip/random/mt19937.h"

namespace mrip {
namespace {

struct Interval {
  explicit Interval(const Entry& entry)
      : from(entry.at("from").real()),
        to(entry.at("to").real()),
        is_logarithmic(entry.find("log") && entry.at("log").boolean()) {
    entry.allow_only({"from", "to", "step", "count", "log", "was"});
    if (from == to || !std::isfinite(to - from))
      entry.refuse("'from' and 'to' must differ, by a finite amount");
    if (is_logarithmic && (from <= 0 || to <= 0))
      entry.refuse("a logarithmic range must lie above zero");
  }

  /// Rounded to 12 digits of the interval's scale, which gives 0.3 and not 0.30000000000000004, and
  /// hides the last bits of this machine's `pow`.
  double at(double fraction) const {
    const double value =
        is_logarithmic ? from * std::pow(to / from, fraction) : from + (to - from) * fraction;
    const double scale = is_logarithmic ? value : std::max(std::abs(from), std::abs(to));
    if (std::abs(value) < 1e-12 * scale) return 0;
    const int digits = 11 - static_cast<int>(std::floor(std::log10(scale / std::abs(value))));
    return parse_number(formatted("{:.{}e}", value, std::max(digits, 0)))->value;
  }

  double from;
  double to;
  bool is_logarithmic;
};

bool is_integer(const Entry& entry) {
  return is_made_of(entry.value().text, "-") && entry.value().text.find('e') == std::string::npos;
}

}  // namespace

bool is_interval(const Entry& entry) {
  return entry.is_table() && !entry.find("values") && !entry.find("step") && !entry.find("count");
}

Design read_range(const Entry& entry) {
  const Interval interval(entry);
  const auto step = entry.find("step");
  if (step.has_value() == entry.find("count").has_value()) {
    entry.refuse(
        "give either a 'step' or a 'count', or sample it with latin_hypercube = N in [parameters]");
  }
  if (step && interval.is_logarithmic) step->refuse("a logarithmic range takes a 'count'");
  const double steps = step ? (interval.to - interval.from) / step->real()
                            : static_cast<double>(entry.at("count").count(2, kMaxPoints) - 1);
  if (!(steps > 0 && steps < kMaxPoints))
    entry.refuse("the step must lead from 'from' to 'to' in fewer than {} points", kMaxPoints);

  std::vector<double> values;
  bool whole = is_integer(entry.at("from")) && is_integer(step.value_or(entry.at("to")));
  for (double i = 0; i <= steps + 1e-9; ++i) {
    values.push_back(whole && step ? interval.from + i * step->real() : interval.at(i / steps));
    whole = whole && values.back() == std::trunc(values.back());
    if (i > 0 && values.back() == values.end()[-2])
      entry.refuse("the points are too close to tell apart in 12 digits");
  }
  Design axis{{entry.key()}, {}};
  for (const double value : values)
    axis.points.push_back({whole ? Value{formatted("{:.0f}", value)} : real_value(value)});
  return axis;
}

Design latin_hypercube(const Entry& points, const std::optional<Entry>& seed,
                       const std::vector<Entry>& intervals) {
  const std::size_t count = points.count(1, kMaxPoints);
  if (intervals.empty())
    points.refuse("give the parameters to sample, as in mu = {{ from = 0.1, to = 0.5 }}");
  // The points that a seed gives must never change: stored campaigns depend on them.
  Mt19937 engine(static_cast<std::uint32_t>(seed ? seed->count(0, UINT32_MAX) : 1));
  Design design{{}, std::vector<std::vector<Value>>(count)};
  for (const Entry& entry : intervals) {
    const Interval interval(entry);
    design.names.push_back(entry.key());
    std::vector<double> strata(count);
    std::iota(strata.begin(), strata.end(), 0);
    for (std::size_t left = count; left > 0; --left) {
      std::swap(strata[left - 1],
                strata[static_cast<std::size_t>(engine.uniform() * static_cast<double>(left))]);
      design.points[left - 1].push_back(real_value(
          interval.at((strata[left - 1] + engine.uniform()) / static_cast<double>(count))));
    }
  }
  return design;
}

}  // namespace mrip
