#include "parameter_trial.h"

#include <algorithm>

#include "command.h"
#include "mrip/campaign/parameter_passing.h"
#include "mrip/stats/doubt.h"

namespace mrip::cli {
namespace {

/// The first point of a group, and the last that has another value.
std::optional<std::array<Point, 2>> ends_of(const Design& design, const std::vector<Point>& group,
                                            std::size_t index) {
  const auto other = std::find_if(group.rbegin(), group.rend(), [&](Point point) {
    return design.values_at(point)[index] != design.values_at(group.front())[index];
  });
  if (other == group.rend()) return std::nullopt;
  return std::array{group.front(), *other};
}

enum class Effect { kUntried, kNone, kSeen };

/// Logs also name the folder and the point, so only the parameter's own value counts there.
bool shows_parameter(const Difference& difference, const Value& value) {
  const auto printed = parse_number(difference.second, Decimal::kPoint);
  const auto given = parse_number(value.text, Decimal::kPoint);
  return difference.what.kind != Observation::Kind::kLog ||
         (printed && given && printed->value == given->value);
}

Effect effect_of(Rehearsal& rehearsal, const ParameterTrial& trial, const TrialOutcome& of_seeds) {
  constexpr std::uint64_t kMostStatuses = 6;
  const Design& design = rehearsal.bundle().campaign().design;
  Effect effect = Effect::kUntried;
  for (std::uint64_t status = 0; status < std::min(kMostStatuses, rehearsal.statuses()); ++status) {
    for (const auto& [from, to] : trial.pairs) {
      if (effect == Effect::kNone &&
          rehearsal.spent() > (status == 0 ? kPatientCheck : 4 * kQuickCheck))
        return effect;
      const auto before = rehearsal.try_run(from, status);
      const auto after = before ? rehearsal.try_run(to, status) : std::nullopt;
      if (!after) continue;
      effect = Effect::kNone;
      const Value& value = design.values_at(to)[design.index_of(trial.name)];
      for (const Difference& one : differences(*before, *after)) {
        if (std::ranges::count(of_seeds.noise, one.key, &Difference::key) == 0 &&
            shows_parameter(one, value))
          return Effect::kSeen;
      }
    }
    if (effect == Effect::kUntried) break;
  }
  return effect;
}

}  // namespace

std::vector<ParameterTrial> plan_parameter_trials(Campaign& campaign) {
  Design& design = campaign.design;
  const std::vector<Point> all = Points({0, design.points.size()}).members();
  std::vector<ParameterTrial> trials;
  std::vector<std::vector<Value>> added;
  for (std::size_t i = 0; i < design.names.size(); ++i) {
    const auto ends = ends_of(design, all, i);
    if (!ends || is_label(campaign, i)) continue;
    ParameterTrial& trial = trials.emplace_back(ParameterTrial{design.names[i], {}});
    // The first point is often a control, where other parameters do not matter.
    const auto groups = design.points_differing_only_in(i);
    for (const std::size_t group : {groups.size() - 1, groups.size() / 2, std::size_t{0}}) {
      const auto pair = group < groups.size() ? ends_of(design, groups[group], i) : std::nullopt;
      if (pair && std::ranges::count(trial.pairs, *pair) == 0) trial.pairs.push_back(*pair);
    }
    for (std::size_t end = 0; groups.empty() && end < 2; ++end) {
      const Point kept = ends->at(1 - end);
      trial.pairs.push_back({kept, Point{all.size() + added.size()}});
      added.emplace_back(design.values_at(kept))[i] = design.values_at(ends->at(end))[i];
    }
  }
  design.points.insert(design.points.end(), added.begin(), added.end());
  return trials;
}

void try_parameters(Rehearsal& rehearsal, const std::vector<ParameterTrial>& trials,
                    const TrialOutcome& of_seeds) {
  const Strings& unasked = rehearsal.bundle().campaign().unasked;
  std::map<Effect, Strings> names;
  Strings lost;
  for (const ParameterTrial& trial : trials) {
    const Effect effect = effect_of(rehearsal, trial, of_seeds);
    (effect == Effect::kNone && std::ranges::count(unasked, trial.name) > 0 ? lost : names[effect])
        .push_back(trial.name);
  }
  if (!lost.empty())
    throw Error(
        "no output changes with {0}, and nothing asks for it, so points that differ in it are one "
        "experiment. Put {{{1}}} in the command or in a file under 'templates', or read "
        "$MRIP_PARAMETER_{1}.",
        some_names(lost), lost.front());
  if (!names[Effect::kSeen].empty())
    print(formatted("ok: the outputs change with {}\n", some_names(names[Effect::kSeen])));
  if (!names[Effect::kNone].empty())
    note(formatted(
        "Warning: no output changed with {}. Unless its effect is rare or none, the simulator does "
        "not use what it is given.",
        some_names(names[Effect::kNone])));
  if (!names[Effect::kUntried].empty())
    note(formatted("Warning: the simulator failed where {} was varied, so that was not tried.",
                   some_names(names[Effect::kUntried])));
}

}  // namespace mrip::cli
