#include "mrip/foam/foam_program.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/error.h"
#include "mrip/base/files/file.h"
#include "mrip/base/text/text.h"
#include "mrip/foam/foam_file.h"
#include "mrip/foam/missed_peak.h"
#include "mrip/foam/picture.h"
#include "mrip/foam/weight_spectrum.h"
#include "mrip/stats/doubt.h"

namespace mrip::foam {
namespace {

using FileName = std::optional<std::string>;

/// The part of the distribution that may lie above the ceiling by which efficiency is measured.
constexpr double kTolerance = 5e-4;

Settings read_settings(Launcher& launcher, unsigned dimensions) {
  const auto boxes = launcher.count(
      "--box-dims", dimensions > 0 ? "Dimensions of boxes (default: the rest)"
                                   : "Dimensions of boxes (default: 2, or 0 with simplices)");
  const auto simplices =
      launcher.count("--simplex-dims", "Dimensions of simplices, which come first");
  const auto narrowed = [](std::uint64_t count) {
    return static_cast<unsigned>(std::min<std::uint64_t>(count, 1000));
  };
  const auto rest = [&](std::uint64_t taken) {
    return dimensions - std::min(dimensions, narrowed(taken));
  };
  Settings settings;
  settings.dimensions.simplex = narrowed(simplices.value_or(boxes ? rest(*boxes) : 0));
  settings.dimensions.box = narrowed(boxes.value_or(
      dimensions == 0 && simplices.value_or(0) == 0 ? 2 : rest(settings.dimensions.simplex)));
  settings.cells = launcher.count("--cells", settings.cells, "The most; about half are leaves");
  const bool for_variance =
      launcher.choice("--driver", {"max-weight", "variance"},
                      "What to minimise, for weight-one events or for the integral") == "variance";
  settings.driver = for_variance ? Driver::kVariance : Driver::kMaxWeight;
  settings.points = launcher.count(
      "--points", "The most to explore a cell with (default: 2e7 / cells, from 200 to 5000)");
  settings.bins = launcher.count("--bins", settings.bins, "Along each edge");
  settings.points_per_bin =
      launcher.count("--points-per-bin", settings.points_per_bin,
                     "End an exploration at this effective count; 0 for never");
  settings.guard = launcher.real(
      "--guard",
      "A child's least density over its parent's (default: 0.3 above 3 dimensions, else 0)");
  return settings;
}

struct TrialOptions {
  explicit TrialOptions(Launcher& launcher)
      : events(launcher.output_file("--events", "Write the events as CSV")),
        event_count(launcher.count("--event-count", "Run until there are so many events")),
        is_unweighted(
            launcher.flag("--weight-one", "Reject trials, so that events have the weight 1")),
        ceiling(launcher.real("--ceiling", 1.1, "The weight from which a trial is always kept")),
        clips(launcher.flag("--clip",
                            "Give overweight events the weight 1 too, which biases them")) {}

  FileName events;
  std::optional<std::uint64_t> event_count;
  bool is_unweighted;
  double ceiling;
  bool clips;
};

class Trials {
 public:
  Trials(Launcher& launcher, const Foam& foam, const TrialOptions& options)
      : launcher_(launcher),
        foam_(foam),
        options_(options),
        integral_(launcher.scalar("integral")) {
    if (!options.is_unweighted) return;
    accepted_ = launcher.scalar("acceptance");
    overweight_ = launcher.scalar("overweight");
    excess_ = launcher.scalar("excess");
  }

  void run() {
    Goal goal;
    if (options_.events && launcher_.is_root()) start_file(*options_.events);
    if (options_.events || options_.event_count ||
        (options_.is_unweighted && !launcher_.is_given("--checkpoint")))
      goal.rows = [&](std::uint64_t, std::span<const double> row) { take(row); };
    if (options_.event_count) {
      goal.samples = *options_.event_count;
      goal.shortfall = [&](const Scores&) {
        return static_cast<double>(*options_.event_count) /
               std::max(0.5, static_cast<double>(events_));
      };
    }
    const Scores scores = launcher_.sample({[&](Sample& sample) { try_once(sample); }}, goal);
    if (file_) file_->commit();
    review(scores, static_cast<bool>(goal.rows));
    launcher_.report(scores, scores.estimates());
  }

 private:
  /// A row is the trial's weight, the event's, and its point.
  void try_once(Sample& sample) const {
    std::array<double, 2 + Dimensions::kMostSimplex + Dimensions::kMostBox> numbers;
    const auto row = std::span(numbers).first(2 + foam_.cells().dimensions().total());
    const double weight = row[0] = foam_.draw(sample, row.subspan(2));
    sample.score(integral_, row[1] = foam_.primary() * weight);
    if (options_.is_unweighted) {
      const double kept = Foam::unweighted(weight, options_.ceiling, sample);
      row[1] = options_.clips ? std::min(kept, 1.0) : kept;
      if (kept > 0) sample.score(accepted_, 1);
      if (kept > 1) {
        sample.score(overweight_, 1);
        sample.score(excess_, foam_.primary() * (weight - options_.ceiling));
      }
    }
    sample.trace(row.subspan(1));
    sample.emit(row.first(options_.events && row[1] > 0 ? row.size() : 2));
  }

  void start_file(const std::string& name) {
    std::string header = "weight";
    for (unsigned i = 0; i < foam_.cells().dimensions().total(); ++i)
      header += formatted(",x{}", i);
    file_.emplace(name).write(header + '\n');
  }

  void take(std::span<const double> row) {
    spectrum_.add(row[0]);
    if (row[1] == 0 || events_ == options_.event_count) return;
    ++events_;
    for (std::size_t i = 1; file_ && i < row.size(); ++i)
      file_->write(formatted("{}{}", row[i], i + 1 < row.size() ? ',' : '\n'));
  }

  void review(const Scores& scores, bool has_rows) const {
    const Estimate integral = scores.tallies[integral_.slot].estimate();
    const double heaviest = integral.max / foam_.primary();
    // The variance itself may be too small or too large for a double.
    launcher_.add_figure("spread", integral.deviation() / integral.mean);
    launcher_.add_figure("largest weight", heaviest);
    if (has_rows) {
      launcher_.add_figure("events", static_cast<double>(events_));
      launcher_.add_figure("efficiency",
                           integral.mean / foam_.primary() / spectrum_.ceiling_for(kTolerance));
    }
    if (doubt_about(integral) == Doubt::kFewDominate || integral.max == 0) {
      launcher_.warn(
          "the error bar cannot be trusted: a few trials dominate, so the foam has missed part of "
          "the density. Raise --points, --guard or --cells.");
    }
    if (!options_.is_unweighted) return;
    const double fraction = scores.tallies[excess_.slot].mean() / integral.mean;
    launcher_.add_figure("overweight events", scores.tallies[overweight_.slot].sum());
    launcher_.add_figure("overweight fraction", fraction);
    if (fraction > (options_.clips ? 1 : 10) * kTolerance) {
      launcher_.warn(
          formatted("{:.2f}% of the distribution lies above the ceiling, {}. Raise --ceiling, "
                    "--points or --cells.",
                    100 * fraction,
                    options_.clips ? "and is clipped away"
                                   : "in events whose weights above 1 must not be ignored"));
    }
  }

  Launcher& launcher_;
  const Foam& foam_;
  const TrialOptions& options_;
  Scalar integral_;
  Scalar accepted_{};
  Scalar overweight_{};
  Scalar excess_{};
  // Only the root has these.
  std::optional<AtomicFile> file_;
  WeightSpectrum spectrum_;
  std::uint64_t events_ = 0;
};

void warn_of_peak(Launcher& launcher, const std::vector<double>& peak, bool is_loaded) {
  Strings coordinates;
  for (const double coordinate : peak) coordinates.push_back(formatted("{:.3g}", coordinate));
  launcher.warn(formatted(
      "the result cannot be trusted: the foam has missed part of a peak at ({}). {}",
      join(coordinates, ", "),
      is_loaded ? "Build it again, for this density." : "Raise --points, and set --guard 0.3."));
}

}  // namespace

void run_foam(Launcher& launcher, const std::string& name, unsigned dimensions,
              const Density& density) {
  const Settings settings = read_settings(launcher, dimensions);
  const FileName save = launcher.output_file("--save", "Write the foam, to sample it again");
  const FileName load = launcher.input_file("--load", "Sample a saved foam, rather than build one");
  const FileName picture = launcher.output_file("--svg", "Draw a foam of two dimensions");
  const TrialOptions trial_options(launcher);
  launcher.check_options();
  launcher.require(trial_options.ceiling > 0, "--ceiling must be above zero");
  launcher.require(trial_options.event_count != 0, "--event-count must be above zero");
  if (!trial_options.is_unweighted)
    launcher.forbid({"--ceiling", "--clip"}, "it is for --weight-one");
  if (trial_options.events || trial_options.event_count)
    launcher.forbid({"--checkpoint"}, "a checkpoint holds no events");
  if (load)
    launcher.forbid({"--cells", "--driver", "--points", "--bins", "--points-per-bin", "--guard"},
                    "a loaded foam is already built");

  std::optional<SavedFoam> loaded;
  if (load) loaded = load_foam(name, *load);
  const Dimensions shape = loaded ? loaded->cells.dimensions() : settings.dimensions;
  launcher.require(shape == settings.dimensions ||
                       (!launcher.is_given("--box-dims") && !launcher.is_given("--simplex-dims")),
                   formatted("the saved foam has {} dimensions of simplices and {} of boxes",
                             shape.simplex, shape.box));
  launcher.require(
      dimensions == 0 || shape.total() == dimensions,
      formatted("the density has {} dimensions, and the foam {}", dimensions, shape.total()));
  launcher.require(!picture || shape.total() == 2, "--svg needs a foam of two dimensions");

  const bool is_shallow = loaded ? loaded->is_shallow : settings.is_shallow();
  if (is_shallow) {
    launcher.warn(
        "the error bar is doubtful: on peaked densities, foams often come out low above 7 "
        "dimensions, above 4 of simplices, or above 3 with few --points and no --guard.");
  }
  const Foam foam =
      loaded ? Foam(std::move(loaded->cells), density) : Foam(settings, density, launcher);
  if (const auto peak = missed_peak(foam)) warn_of_peak(launcher, *peak, load.has_value());
  if (save && launcher.is_root()) save_foam(foam.cells(), is_shallow, name, *save);
  if (picture && launcher.is_root()) write_file(*picture, svg_picture(foam.cells()));
  launcher.add_figure("cells", foam.cells().size());
  if (!load) launcher.add_figure("calls to build", static_cast<double>(foam.calls()));
  Trials(launcher, foam, trial_options).run();
}

}  // namespace mrip::foam
