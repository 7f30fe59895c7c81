#include "mrip/launch/experiment.h"

#include <algorithm>

#include "mrip/base/folder.h"
#include "mrip/base/json.h"
#include "mrip/base/progress_bar.h"
#include "mrip/launch/hdf5_output.h"
#include "mrip/launch/team.h"
#include "mrip/stats/estimate_text.h"
#include "mrip/stats/stopping.h"

namespace mrip {
namespace {

constexpr std::uint64_t kLeastBeforeStopping = 1000;
/// The root holds a round's values until they are written.
constexpr std::uint64_t kMostKeptValues = 1U << 22U;

Scores starting_scores(const Experiment& e, std::uint64_t samples) {
  const std::string& file = e.options.checkpoint;
  const std::string text = e.ranks.broadcast(
      e.ranks.is_root() && !file.empty() && path_exists(file) ? read_file(file, 256U << 20U) : "");
  if (text.empty()) return {e.names, std::vector<Tally>(e.names.size())};
  std::string label;
  Scores scores = at_place(file, [&] { return Scores::parse(text, &label); });
  if (label != e.label || scores.names != e.names)
    throw InputError("{} is the checkpoint of another run ({}); name another file", file, label);
  if (scores.samples > samples)
    throw InputError("{} already has {} samples, more than --samples", file, scores.samples);
  return scores;
}

/// Replays and paths use the one function and results the other, so they must agree.
void require_batches_to_match(const Experiment& e, std::uint64_t samples) {
  if (!e.model.many) return;
  const Range few{0, std::min<std::uint64_t>(samples, 3)};
  Scorer scorer(e.model, *e.options.source, e.names);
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

Team make_team(const Experiment& e) {
  std::vector<std::unique_ptr<Scorer>> scorers;
  while (scorers.size() < e.options.threads) {
    scorers.push_back(std::make_unique<Scorer>(
        e.model, *e.options.source, e.names,
        e.options.hdf5.empty() ? std::vector<std::size_t>() : e.scalar_slots));
  }
  return {e.ranks, std::move(scorers), e.options.stream_per_worker};
}

std::size_t slot_to_watch(const Experiment& e) {
  const auto found =
      e.options.result.empty() ? e.names.begin() : std::ranges::find(e.names, e.options.result);
  if (found == e.names.end())
    throw InputError("--result: there is no result {}; {}", quote(e.options.result),
                     suggest(e.options.result, e.names));
  return static_cast<std::size_t>(found - e.names.begin());
}

void write_paths(const Experiment& e, Hdf5Output& file) {
  Scorer scorer(e.model, *e.options.source, e.names);
  for (const std::uint64_t sample : e.options.paths.members()) {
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

std::optional<Hdf5Output> open_hdf5(const Experiment& e, std::uint64_t samples) {
  if (!e.options.paths.without(RangeSet({0, samples})).empty())
    throw InputError("--paths names samples beyond the {} that are run", samples);
  if (e.options.hdf5.empty() || !e.ranks.is_root()) return std::nullopt;
  Strings names;
  for (const std::size_t slot : e.scalar_slots) names.push_back(e.names[slot]);
  return std::optional<Hdf5Output>(std::in_place, e.options.hdf5, names);
}

}  // namespace

Scores Experiment::run(std::uint64_t samples) const {
  const bool has_target = options.relative_error > 0 || options.absolute_error > 0;
  const StoppingRule rule{options.relative_error, options.absolute_error,
                          has_target ? kLeastBeforeStopping : samples, samples};
  const std::size_t watched = slot_to_watch(*this);
  const bool saves = !options.checkpoint.empty();
  Scores total = starting_scores(*this, samples);
  const auto is_precise = [&] {
    return has_target && total.samples > 0 &&
           rule.next_checkpoint(total.samples - 1) == total.samples &&
           rule.is_met(total.tallies[watched].estimate());
  };
  std::optional<Hdf5Output> hdf5 = open_hdf5(*this, samples);
  require_batches_to_match(*this, samples);
  if (saves) catch_stop_signals();

  Team team = make_team(*this);
  ProgressBar bar("samples");
  const auto start = Clock::now();
  while (total.samples < samples && !is_precise()) {
    std::uint64_t end = rule.next_checkpoint(total.samples);
    if (!options.hdf5.empty())
      end = std::min(end, total.samples + kMostKeptValues / (scalar_slots.size() + 1));
    // A kill costs no more than the time run so far, and never more than a minute.
    const auto save_at =
        Clock::now() + std::clamp(Seconds(Clock::now() - start), Seconds(0.25), Seconds(60));
    const Round round = team.run({total.samples, end}, [&](std::uint64_t reached) {
      bar.show(reached, samples);
      return !saves || (Clock::now() < save_at && !stop_requested());
    });
    total.merge(round.scores);
    if (hdf5) hdf5->add_samples(round.kept);
    if (saves && ranks.is_root()) write_file(options.checkpoint, total.text(label));
    if (saves && !ranks.broadcast(stop_requested() ? "stop" : "").empty()) {
      throw TeamFailure("interrupted after {} samples; repeat the command to go on", total.samples);
    }
  }
  if (has_target && !is_precise() && ranks.is_root())
    note("Warning: the target error was not reached; raise --samples.");
  if (hdf5) {
    write_paths(*this, *hdf5);
    hdf5->commit();
  }
  return total;
}

Scores Experiment::replay(std::uint64_t sample) const {
  const File output = File::standard_stream(options.json ? 2 : 1);
  Scorer scorer(model, *options.source, names);
  try {
    scorer.run_one(sample, [&](std::span<const double> point) {
      Strings numbers;
      for (const double number : point) numbers.push_back(formatted("{}", number));
      if (ranks.is_root()) output.write(join(numbers, " ") + '\n');
    });
  } catch (const SampleFailure& failure) {
    throw TeamFailure("sample {} failed: {}", sample, failure.what());
  }
  return scorer.take_scores();
}

void Experiment::report(const Scores& scores) const {
  if (!ranks.is_root()) return;
  if (!options.tally.empty()) write_file(options.tally, scores.text());
  Json json{{"results", Json::object()}};
  std::vector<Strings> rows{{"result", "mean", "std. error", "95% interval", "count"}};
  std::string replayed;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const Estimate estimate = scores.tallies[i].estimate();
    if (options.json) json["results"][names[i]] = estimate_to_json(estimate);
    std::ranges::move(estimate_cells(estimate),
                      std::back_inserter(rows.emplace_back(Strings{names[i]})));
    replayed += formatted("# {} = {}\n", names[i], estimate.mean);
  }
  if (options.stream_per_worker) json["workers"] = ranks.size() * options.threads;
  File::standard_stream(1).write(options.json ? json_text(json)
                                              : (options.replay ? replayed : aligned(rows)));
}

}  // namespace mrip
