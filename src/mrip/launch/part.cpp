#include "mrip/launch/part.h"

#include <algorithm>

#include "mrip/base/system/progress_bar.h"
#include "mrip/launch/checkpoint.h"
#include "mrip/launch/program.h"
#include "mrip/launch/team.h"

namespace mrip {
namespace {

/// Numbers the substreams from `first`.
class ShiftedSource final : public Source {
 public:
  ShiftedSource(const Source& whole, std::uint64_t first) : whole_(whole.clone()), first_(first) {}

  std::unique_ptr<Source> clone() const override {
    return std::make_unique<ShiftedSource>(*whole_, first_);
  }
  void seek(std::uint64_t substream) override { whole_->seek(first_ + substream); }
  void fill(std::span<double> uniforms) override { whole_->fill(uniforms); }
  Lattice lattice() const override { return whole_->lattice(); }
  const Mrg32k3a* as_mrg32k3a() const override { return whole_->as_mrg32k3a(); }
  bool fill_openings(std::uint64_t first, detail::LaneRows rows) override {
    return whole_->fill_openings(first_ + first, rows);
  }
  void seek_after_opening(std::size_t lane) override { whole_->seek_after_opening(lane); }

 private:
  std::unique_ptr<Source> whole_;
  std::uint64_t first_;
};

}  // namespace

struct Part::State {
  State(Program& whole, std::string part_name, Model part_model)
      : program(whole),
        name(std::move(part_name)),
        model(std::move(part_model)),
        source(std::make_unique<ShiftedSource>(
            *whole.options->source, whole.parts.size() * (whole.options->room / kInStream))),
        scores{whole.results, std::vector<Tally>(whole.results.size())} {}

  Program& program;
  std::string name;
  Model model;
  std::unique_ptr<Source> source;
  Scores scores;
  std::optional<Team> team;
  bool has_given_rows = false;
};

Part::Part(Launcher& launcher, std::string name, Model model) {
  launcher.check_options();
  Program& program = launcher.program_;
  if (program.has_run) throw Error("the part {} must be made before the run", quote(name));
  if (std::ranges::count(program.parts, name) > 0 || program.parts.size() + 1 == kInStream)
    throw Error("a model may have {} parts, each with a name of its own", kInStream - 1);
  program.parts.push_back(name);
  state_ = std::make_unique<State>(program, std::move(name), std::move(model));
}

Part::Part(Part&&) noexcept = default;
Part::~Part() = default;

void Part::draw(std::uint64_t count, const RowSink& rows) {
  State& part = *state_;
  const RunOptions& options = *part.program.options;
  const Range samples{part.scores.samples, part.scores.samples + count};
  options.require_room_for(std::max(count, samples.end), kInStream, part.program.ranks.size());
  if (options.replay && samples.contains(*options.replay)) replay_at_once();
  if (!part.team) {
    part.team.emplace(part.program.ranks, options,
                      Task{part.model, *part.source, part.scores.names, {}, part.name});
  }
  ProgressBar bar("samples of " + part.name);
  const auto show = [&](std::uint64_t reached) {
    bar.show(reached, samples.end);
    return true;
  };
  // Rows are not saved, so a round that needs them runs again.
  if (Checkpoint* const checkpoint = rows ? nullptr : part.program.checkpoint();
      checkpoint != nullptr && !part.has_given_rows) {
    checkpoint->restore(part.name, *part.team, samples.end, part.scores);
    while (part.scores.samples < samples.end) {
      part.scores.merge(
          checkpoint->run(*part.team, {part.scores.samples, samples.end}, show).scores);
      checkpoint->save(part.scores, part.name, part.scores.samples == samples.end);
    }
    return;
  }
  part.has_given_rows = true;
  const Round round = part.team->run(samples, rows ? RowsGo::kToAll : RowsGo::kNowhere, show);
  part.scores.merge(round.scores);
  round.pass_rows_to(rows);
}

const Scores& Part::scores() const { return state_->scores; }

void Part::replay_at_once() const {
  const RunOptions& options = *state_->program.options;
  if (!options.replay || options.part != state_->name) return;
  options.require_room_for(*options.replay + 1, kInStream, 1);
  print_replay(state_->program, state_->model, *state_->source);
}

}  // namespace mrip
