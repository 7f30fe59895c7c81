#include "mrip/launch/experiment.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/system/progress_bar.h"
#include "mrip/base/system/signals.h"
#include "mrip/launch/checkpoint.h"
#include "mrip/launch/hdf5_output.h"
#include "mrip/launch/part.h"
#include "mrip/launch/team.h"
#include "mrip/stats/doubt.h"
#include "mrip/stats/stopping.h"

namespace mrip {
namespace {

constexpr std::uint64_t kLeastBeforeStopping = 1000;
constexpr std::uint64_t kMostForATarget = 1'000'000'000'000;
constexpr std::uint64_t kMostOfAConstant = 1'000'000;
/// The root holds a round's values and rows until they are written.
constexpr std::uint64_t kMostKeptValues = 1U << 22U;
constexpr std::uint64_t kMostSamplesWithRows = 1U << 16U;

/// Replays and paths use the one function and results the other, so they must agree.
void require_batches_to_match(const Task& task, std::uint64_t samples) {
  if (!task.model.many) return;
  const Range few{0, std::min<std::uint64_t>(samples, 3)};
  Scorer scorer(task.model, task.source, task.names);
  try {
    scorer.run(few);
    const std::string of_batch = scorer.take_scores().text();
    for (auto index = few.begin; index < few.end; ++index) scorer.run_one(index);
    if (scorer.take_scores().text() != of_batch)
      throw TeamFailure("the model's batches do not score what its single samples do");
  } catch (const SampleFailure&) {
    // The run itself will come to it.
  }
}

std::size_t slot_to_watch(const Program& program) {
  const std::string& result = program.options->result;
  const Strings& names = program.results;
  const auto found = result.empty() ? names.begin() : std::ranges::find(names, result);
  if (found == names.end())
    throw InputError("--result: there is no result {}; {}", quote(result), suggest(result, names));
  return static_cast<std::size_t>(found - names.begin());
}

void write_paths(const Task& task, const RangeSet& samples, Hdf5Output& file) {
  Scorer scorer(task.model, task.source, task.names);
  for (const std::uint64_t sample : samples.members()) {
    std::vector<double> points;
    std::size_t width = 0;
    scorer.run_one(sample, [&](std::span<const double> point) {
      if (width != 0 && point.size() != width) throw Error("the points of its path differ in size");
      width = point.size();
      points.insert(points.end(), point.begin(), point.end());
    });
    file.add_path(sample, points, width);
  }
}

std::optional<Hdf5Output> open_hdf5(const Program& program, std::uint64_t samples) {
  if (!program.options->paths.without(RangeSet({0, samples})).empty())
    throw InputError("--paths names samples beyond the {} that are run", samples);
  if (program.options->hdf5.empty() || !program.ranks.is_root()) return std::nullopt;
  Strings names;
  for (const std::size_t slot : program.scalar_slots) names.push_back(program.results[slot]);
  return std::optional<Hdf5Output>(std::in_place, program.options->hdf5, names);
}

/// The user's target error and the model's own, which must both be met.
class Target {
 public:
  Target(const Program& program, const Goal& goal)
      : program_(program),
        goal_(goal),
        watched_(slot_to_watch(program)),
        rule_{program.options->relative_error, program.options->absolute_error} {
    const bool is_set = is_users() || goal.shortfall;
    const std::uint64_t room =
        program.options->room / (program.parts.empty() ? 1 : Part::kInStream);
    rule_.maximum = program.options->samples.value_or(
        is_set ? std::clamp<std::uint64_t>(room, 1, kMostForATarget) : goal.samples);
    rule_.minimum = goal.shortfall ? std::max<std::uint64_t>(goal.samples, 1)
                                   : (is_set ? kLeastBeforeStopping : rule_.maximum);
    is_met_ = !is_set;
  }

  std::uint64_t most() const { return rule_.maximum; }
  std::uint64_t next_look(std::uint64_t samples) const { return rule_.next_checkpoint(samples); }
  bool is_met() const { return is_met_; }
  std::string why_not_met() const {
    if (is_constant_)
      return "the target error was not reached, since a result that has not varied gives no "
             "measure of its error.";
    return needed_ > 0
               ? formatted("the target was not reached; it takes some {:.2g} samples.", needed_)
               : "the target error was not reached; raise --samples.";
  }
  /// How many samples it will probably take; 0 if that is not known.
  double needed() const { return needed_; }

  bool is_done(const Scores& scores) {
    if (scores.samples == 0 || next_look(scores.samples - 1) != scores.samples) return false;
    double shortfall = 0;
    if (goal_.shortfall) {
      const double own = program_.ranks.is_root() ? goal_.shortfall(scores) : 0;
      shortfall = program_.ranks.broadcast_number(own);
    }
    needed_ = shortfall * static_cast<double>(scores.samples);
    const Estimate watched = scores.tallies[watched_].estimate();
    is_met_ = shortfall <= 1 && (!is_users() || rule_.is_met(watched));
    is_constant_ = is_users() && doubt_about(watched) == Doubt::kNoSpread;
    // Zeros are what a rare event looks like, so only another constant is given up on.
    const bool stays_constant =
        is_constant_ && watched.mean != 0 && scores.samples >= kMostOfAConstant;
    const bool is_hopeless =
        !program_.options->samples && (stays_constant || needed_ > 10.0 * kMostForATarget);
    return is_met_ || is_hopeless || scores.samples == most();
  }

 private:
  bool is_users() const { return rule_.relative_error > 0 || rule_.absolute_error > 0; }

  const Program& program_;
  const Goal& goal_;
  std::size_t watched_;
  StoppingRule rule_;
  bool is_met_;
  bool is_constant_ = false;
  double needed_ = 0;
};

}  // namespace

Scores run_experiment(Program& program, const Model& model, const Goal& goal) {
  const RunOptions& options = *program.options;
  const std::uint64_t parts = program.parts.empty() ? 1 : Part::kInStream;
  if (options.replay) {
    options.require_room_for(*options.replay + 1, parts, 1);
    print_replay(program, model, *options.source);
  }
  Target target(program, goal);
  options.require_room_for(target.most(), parts, program.ranks.size());
  std::optional<Hdf5Output> hdf5 = open_hdf5(program, target.most());
  Task task{model, *options.source, program.results};
  std::uint64_t longest_round = goal.rows ? kMostSamplesWithRows : target.most();
  if (!options.hdf5.empty()) {
    task.kept_slots = program.scalar_slots;
    longest_round = std::min(longest_round, kMostKeptValues / (task.kept_slots.size() + 1));
  }
  require_batches_to_match(task, target.most());

  Team team(program.ranks, options, task);
  Scores total{program.results, std::vector<Tally>(program.results.size())};
  Checkpoint* const checkpoint = program.checkpoint();
  const std::size_t row_width = task.kept_slots.size() + 1;
  if (checkpoint != nullptr) checkpoint->resume(team, target.most(), total);
  if (checkpoint != nullptr && hdf5) checkpoint->restore_values(total.samples, row_width, *hdf5);
  ProgressBar bar("samples");
  while (!target.is_done(total)) {
    const std::uint64_t end =
        std::min(target.next_look(total.samples), total.samples + longest_round);
    const auto most = static_cast<double>(target.most());
    const auto expected = static_cast<std::uint64_t>(
        target.needed() > 0 ? std::clamp(target.needed(), static_cast<double>(end), most) : most);
    const auto show = [&](std::uint64_t reached) {
      bar.show(reached, expected);
      return true;
    };
    const RowsGo rows_go = goal.rows ? RowsGo::kToRoot : RowsGo::kNowhere;
    const Round round = checkpoint != nullptr ? checkpoint->run(team, {total.samples, end}, show)
                                              : team.run({total.samples, end}, rows_go, show);
    total.merge(round.scores);
    round.pass_rows_to(goal.rows);
    if (hdf5) hdf5->add_samples(round.kept);
    if (checkpoint == nullptr) continue;
    if (hdf5) checkpoint->add_values(round.kept, row_width);
    checkpoint->save(total);
  }
  if (!target.is_met()) program.remarks.warnings.push_back(target.why_not_met());
  if (hdf5) {
    write_paths(task, options.paths, *hdf5);
    hdf5->commit();
  }
  return total;
}

}  // namespace mrip
