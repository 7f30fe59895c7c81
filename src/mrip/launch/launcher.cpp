#include "mrip/launch/launcher.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "mrip/base/files/folder.h"
#include "mrip/launch/experiment.h"
#include "mrip/launch/team.h"
#include "mrip/stats/bins.h"
#include "mrip/stats/doubt.h"

namespace mrip {
namespace {

constexpr std::size_t kMostSlots = 10'000;

std::size_t add_slot(Program& program, const std::string& name) {
  if (program.results.size() == kMostSlots)
    throw InputError("a model may have {} results at most", kMostSlots);
  if (!program.known_results.insert(name).second)
    throw Error("the result {} is declared twice", quote(name));
  program.results.push_back(name);
  return program.results.size() - 1;
}

/// The value goes into the label, so that a checkpoint of other values is refused.
template <class T>
T labelled(Program& program, const std::string& name, T value) {
  program.label += formatted(" {} {}", name, value);
  return value;
}

void require_distinct_files(const Program& program) {
  std::set<Path> taken;
  for (const std::string& file : program.inputs) taken.insert(absolute_path(file));
  Strings outputs = program.outputs;
  outputs.insert(outputs.end(),
                 {program.options->tally, program.options->checkpoint, program.options->hdf5});
  for (const std::string& file : outputs) {
    if (file.empty() || file.starts_with("/dev/") || taken.insert(absolute_path(file)).second)
      continue;
    throw InputError("two options name {}, so it would be overwritten", quote(file));
  }
}

template <class T>
std::string with_default(const std::string& help, const T& fallback) {
  return formatted("{} (default: {})", help, fallback);
}

}  // namespace

std::optional<double> Launcher::real(const std::string& name, const std::string& help) {
  const auto text = program_.line.value(name, "X", help);
  if (!text) return std::nullopt;
  return labelled(program_, name, parse_real_option(name, *text));
}

std::optional<std::uint64_t> Launcher::count(const std::string& name, const std::string& help) {
  const auto text = program_.line.value(name, "N", help);
  if (!text) return std::nullopt;
  return labelled(program_, name,
                  at_place(name, [&] { return parse_count(*text, 0, UINT64_MAX); }));
}

double Launcher::real(const std::string& name, double fallback, const std::string& help) {
  const auto value = real(name, with_default(help, fallback));
  return value ? *value : labelled(program_, name, fallback);
}

std::uint64_t Launcher::count(const std::string& name, std::uint64_t fallback,
                              const std::string& help) {
  const auto value = count(name, with_default(help, fallback));
  return value ? *value : labelled(program_, name, fallback);
}

std::vector<double> Launcher::reals(const std::string& name, const std::string& help) {
  const auto text = program_.line.value(name, "X,Y,...", help);
  std::vector<double> values;
  if (!text) return values;
  for (const std::string_view piece : split(*text, ','))
    values.push_back(labelled(program_, name, parse_real_option(name, std::string(trim(piece)))));
  return values;
}

std::string Launcher::choice(const std::string& name, const std::vector<std::string>& choices,
                             const std::string& help) {
  const std::string all = formatted("{}: {}", help, join(choices, ", "));
  const std::string text =
      program_.line.value(name, "NAME", with_default(all, choices.at(0))).value_or(choices[0]);
  require(std::ranges::count(choices, text) > 0,
          formatted("{}: unknown value {}; {}", name, quote(text), suggest(text, choices)));
  return labelled(program_, name, text);
}

bool Launcher::flag(const std::string& name, const std::string& help) {
  return program_.line.flag(name, help) && labelled(program_, name, true);
}

std::optional<std::string> Launcher::input_file(const std::string& name, const std::string& help) {
  auto file = program_.line.value(name, "FILE", help);
  if (file) program_.inputs.push_back(*file);
  if (file && is_given("--checkpoint")) {
    require(!path_exists(*file) || is_plain_file(*file),
            formatted("with --checkpoint, {} must be a plain file", name));
    labelled(program_, name, checksum_of_file(*file));
  }
  return file;
}

std::optional<std::string> Launcher::output_file(const std::string& name, const std::string& help) {
  auto file = output_option(program_.line, name, help, is_root());
  if (file) program_.outputs.push_back(*file);
  return file;
}

bool Launcher::is_given(const std::string& name) const { return program_.line.has(name); }

void Launcher::forbid(const std::vector<std::string>& names, const std::string& reason) const {
  for (const std::string& name : names) {
    require(!is_given(name), formatted("{} cannot be used: {}", name, reason));
    program_.line.hide(name);
  }
}

void Launcher::check_options() {
  if (program_.options) return;
  const RunOptions& options = program_.options.emplace(program_.line, program_.ranks);
  const bool wants_help = program_.line.flag("--help", "Print this");
  const bool wants_version = program_.line.flag("--version", "Print the version of mrip");
  if (wants_help || wants_version) {
    if (is_root()) {
      File::standard_stream(1).write(
          wants_help ? formatted("{}\n\nUsage: {} [OPTIONS]\n{}", program_.description,
                                 program_.name, program_.line.help())
                     : formatted("{} (mrip {})\n", program_.name, MRIP_VERSION));
    }
    throw Finished();
  }
  program_.line.require_all_taken();
  require_distinct_files(program_);
  program_.label += formatted(", stream {}, errors {} {} {}", options.stream_checksum,
                              options.relative_error, options.absolute_error, options.result);
}

std::optional<std::uint64_t> Launcher::samples() {
  check_options();
  return program_.options->samples;
}

bool Launcher::is_root() const { return program_.ranks.is_root(); }

void Launcher::require(bool condition, const std::string& message) const {
  if (!condition) throw InputError("{}", message);
}

Scalar Launcher::scalar(const std::string& name) {
  program_.scalar_slots.push_back(add_slot(program_, name));
  return {program_.scalar_slots.back()};
}

Vector Launcher::vector(const std::string& name, std::size_t size) {
  const Vector result{program_.results.size(), size};
  for (std::size_t i = 0; i < size; ++i) add_slot(program_, formatted("{}[{}]", name, i));
  return result;
}

Histogram Launcher::histogram(const std::string& name, double low, double high, std::size_t bins) {
  require(bins > 0 && bins < kMostSlots && low < high && std::isfinite(high - low),
          formatted("the histogram {} needs from 1 to {} bins, and low < high", quote(name),
                    kMostSlots - 2));
  Histogram result{program_.results.size(),
                   at_place(name, [&] { return bin_edges(low, high, bins); })};
  std::string lower = "-inf";
  for (const double edge : result.edges) {
    const std::string upper = formatted("{:.12g}", edge);
    add_slot(program_, formatted("{}[{},{})", name, std::exchange(lower, upper), upper));
  }
  program_.outer_slots.insert(
      {result.first_slot, add_slot(program_, formatted("{}[{},inf)", name, lower))});
  return result;
}

Scores Launcher::run(const Model& model, std::uint64_t default_samples) {
  Scores scores = sample(model, {default_samples});
  report(scores);
  return scores;
}

Scores Launcher::sample(const Model& model, const Goal& goal) {
  if (std::exchange(program_.has_run, true))
    throw Error("a second run would draw the numbers of the first; use a Part");
  check_options();
  forbid({"--part"}, "no part of that name has come to that sample");
  if (goal.rows) forbid({"--checkpoint"}, "a checkpoint does not hold what each sample gave");
  if (program_.results.empty()) throw Error("the model declares no result");
  return run_experiment(program_, model, goal);
}

void Launcher::report(const Scores& scores) {
  check_options();
  const std::vector<Estimate> estimates = scores.estimates();
  std::map<Doubt, Strings> doubted;
  // A campaign judges all of its replications together.
  for (std::size_t slot = 0; slot < estimates.size() && !program_.options->is_replication; ++slot) {
    const Doubt doubt = doubt_about(estimates[slot]);
    if (doubt != Doubt::kNone &&
        !(doubt == Doubt::kNoSpread && program_.outer_slots.contains(slot)))
      doubted[doubt].push_back(scores.names[slot]);
  }
  Strings sentences;
  for (const auto& [doubt, names] : doubted) sentences.push_back(doubt_warning(doubt, names));
  if (!sentences.empty()) program_.remarks.doubts = {join(sentences, " Also, ")};
  report(scores, estimates);
}

void Launcher::report(const Scores& scores, const std::vector<Estimate>& estimates) {
  check_options();
  if (estimates.size() > program_.results.size())
    throw Error("there are more estimates than results");
  print_report(program_, scores, estimates);
}

void Launcher::warn(const std::string& warning) { program_.remarks.warnings.push_back(warning); }

void Launcher::add_figure(const std::string& name, double value) {
  program_.remarks.figures.emplace_back(name, value);
}

void Launcher::add_table(const std::string& name, const std::vector<std::string>& columns,
                         const std::vector<std::vector<double>>& rows) {
  program_.remarks.listings.push_back({name, columns, rows});
}

int launch(int argument_count, char** arguments, const std::string& description,
           const std::function<void(Launcher&)>& program) {
  const std::string name = Path(arguments[0]).filename().string();
  std::optional<Ranks> ranks;
  int code = 0;
  try {
    Program state{name, description, ranks.emplace(),
                  CommandLine({arguments + 1, arguments + argument_count})};
    Launcher launcher(state);
    program(launcher);
  } catch (const Finished&) {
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
