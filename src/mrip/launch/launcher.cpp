#include "mrip/launch/launcher.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "mrip/base/file.h"
#include "mrip/launch/experiment.h"
#include "mrip/launch/team.h"

namespace mrip {
namespace {

constexpr std::size_t kMostSlots = 10'000;

/// The help was printed, and there is nothing more to do.
struct HelpGiven : std::exception {};

}  // namespace

struct Launcher::State {
  State(std::string program_name, std::string text, const Ranks& all_ranks, Strings words)
      : program(std::move(program_name)),
        description(std::move(text)),
        ranks(all_ranks),
        line(std::move(words)),
        label(program) {}

  std::size_t add_slot(const std::string& name) {
    if (names.size() == kMostSlots)
      throw InputError("a model may have {} results at most", kMostSlots);
    if (!known_names.insert(name).second)
      throw Error("the result {} is declared twice", quote(name));
    names.push_back(name);
    return names.size() - 1;
  }

  /// The value goes into the label, so that a checkpoint of other values is refused.
  template <class T, class Parse>
  T option(const std::string& name, const T& fallback, const std::string& help,
           const Parse& parse) {
    const auto text = line.value(name, "X", formatted("{} (default: {})", help, fallback));
    T value = text ? parse(*text) : fallback;
    label += formatted(" {} {}", name, value);
    return value;
  }

  std::string program;
  std::string description;
  const Ranks& ranks;
  CommandLine line;
  std::string label;
  Strings names;
  std::set<std::string> known_names;
  std::vector<std::size_t> scalar_slots;
  bool has_run = false;
};

double Launcher::real(const std::string& name, double fallback, const std::string& help) {
  return state_.option(name, fallback, help,
                       [&](const std::string& text) { return parse_real_option(name, text); });
}

std::uint64_t Launcher::count(const std::string& name, std::uint64_t fallback,
                              const std::string& help) {
  return state_.option(name, fallback, help, [&](const std::string& text) {
    return at_place(name, [&] { return parse_count(text, 0, UINT64_MAX); });
  });
}

std::string Launcher::choice(const std::string& name, const std::vector<std::string>& choices,
                             const std::string& help) {
  return state_.option(
      name, choices.at(0), formatted("{}: {}", help, join(choices, ", ")),
      [&](const std::string& text) {
        require(std::ranges::count(choices, text) > 0,
                formatted("{}: unknown value {}; {}", name, quote(text), suggest(text, choices)));
        return text;
      });
}

void Launcher::require(bool condition, const std::string& message) const {
  if (!condition) throw InputError("{}", message);
}

Scalar Launcher::scalar(const std::string& name) {
  state_.scalar_slots.push_back(state_.add_slot(name));
  return {state_.scalar_slots.back()};
}

Vector Launcher::vector(const std::string& name, std::size_t size) {
  const Vector result{state_.names.size(), size};
  for (std::size_t i = 0; i < size; ++i) state_.add_slot(formatted("{}[{}]", name, i));
  return result;
}

Histogram Launcher::histogram(const std::string& name, double low, double high, std::size_t bins) {
  require(bins > 0 && low < high && std::isfinite(high - low),
          formatted("the histogram {} needs bins, and low < high", quote(name)));
  Histogram result{state_.names.size(), {}};
  std::string lower = "-inf";
  for (std::size_t i = 0; i <= bins; ++i) {
    const double edge = std::lerp(low, high, static_cast<double>(i) / static_cast<double>(bins));
    const std::string upper =
        formatted("{:.12g}", std::abs(edge) < 1e-13 * (high - low) ? 0 : edge);
    require(upper != lower,
            formatted("the bins of {} are too narrow for 12 digits; score the distance from low",
                      quote(name)));
    result.edges.push_back(parse_real_option(name, upper));
    state_.add_slot(formatted("{}[{},{})", name, std::exchange(lower, upper), upper));
  }
  state_.add_slot(formatted("{}[{},inf)", name, lower));
  return result;
}

Scores Launcher::run(const Model& model, std::uint64_t default_samples) {
  if (std::exchange(state_.has_run, true))
    throw Error("a second run would draw the numbers of the first");
  const RunOptions options(state_.line, state_.ranks.size());
  if (state_.line.flag("--help", "Print this")) {
    if (state_.ranks.is_root())
      File::standard_stream(1).write(formatted("{}\n\nUsage: {} [OPTIONS]\n{}", state_.description,
                                               state_.program, state_.line.help()));
    throw HelpGiven();
  }
  state_.line.require_all_taken();
  if (state_.names.empty()) throw Error("the model declares no result");

  const bool has_target = options.relative_error > 0 || options.absolute_error > 0;
  const std::uint64_t samples =
      options.samples.value_or(has_target ? 1'000'000'000'000 : default_samples);
  options.require_room_for(
      options.replay
          ? *options.replay + 1
          : (options.stream_per_worker ? state_.ranks.size() * options.threads : samples));
  const Experiment experiment{
      state_.ranks,
      options,
      model,
      state_.names,
      state_.scalar_slots,
      formatted("{}, stream {}, errors {} {} {}", state_.label, options.stream_checksum,
                options.relative_error, options.absolute_error, options.result)};
  Scores scores = options.replay ? experiment.replay(*options.replay) : experiment.run(samples);
  experiment.report(scores);
  return scores;
}

int launch(int argument_count, char** arguments, const std::string& description,
           const std::function<void(Launcher&)>& program) {
  const std::string name = Path(arguments[0]).filename().string();
  std::optional<Ranks> ranks;
  int code = 0;
  try {
    Launcher::State state(name, description, ranks.emplace(),
                          {arguments + 1, arguments + argument_count});
    Launcher launcher(state);
    program(launcher);
  } catch (const HelpGiven&) {
  } catch (const TeamFailure&) {
    code = ranks->is_root() ? report_current_exception(name) : 1;
  } catch (...) {
    // The other ranks may not know, and would wait for this one for ever.
    return report_current_exception(name);
  }
  ranks->finish();
  return code;
}

}  // namespace mrip
