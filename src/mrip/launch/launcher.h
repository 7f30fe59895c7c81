// Runs a model on one thread, on many, under mpirun or as a campaign's job, with the same bits.
// Every rank runs the whole program, and must make the same calls on its launcher.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "mrip/launch/sample.h"
#include "mrip/stats/scores.h"

namespace mrip {

struct Program;

struct Goal {
  /// How many to run if --samples does not say. With `shortfall`, the least.
  std::uint64_t samples = 100'000;
  /// By what factor the samples must still grow; at 1 or less the run stops. It is asked on the
  /// root, at fixed counts.
  std::function<double(const Scores&)> shortfall{};
  /// Called on the root.
  RowSink rows{};
};

class Launcher {
 public:
  explicit Launcher(Program& program) : program_(program) {}

  /// Each declares an option of the model, and returns its value.
  double real(const std::string& name, double fallback, const std::string& help);
  std::uint64_t count(const std::string& name, std::uint64_t fallback, const std::string& help);
  /// The first choice is the default.
  std::string choice(const std::string& name, const std::vector<std::string>& choices,
                     const std::string& help);
  bool flag(const std::string& name, const std::string& help);
  /// These have no default. `reals` reads "1,2.5,4".
  std::optional<double> real(const std::string& name, const std::string& help);
  std::optional<std::uint64_t> count(const std::string& name, const std::string& help);
  std::vector<double> reals(const std::string& name, const std::string& help);
  /// The file's name. A checkpoint is refused if the contents have changed.
  std::optional<std::string> input_file(const std::string& name, const std::string& help);
  /// Refused at once if it could not be written, rather than after the run.
  std::optional<std::string> output_file(const std::string& name, const std::string& help);

  /// Refuses the options, with exit code 2, unless `condition` holds.
  void require(bool condition, const std::string& message) const;
  /// Refuses those of the options, the launcher's own too, that the user gave. Before
  /// `check_options`, it also keeps them out of --help.
  void forbid(const std::vector<std::string>& names, const std::string& reason) const;
  bool is_given(const std::string& name) const;
  /// Answers --help, and refuses unknown options. A run does this itself; call it after the last
  /// option if slow work comes before the run.
  void check_options();
  /// What --samples says.
  std::optional<std::uint64_t> samples();
  /// Whether this rank is the one that writes files.
  bool is_root() const;

  /// Each declares results: "name", "name[0]", ..., or "name[0.1,0.2)", .... There may be 10,000.
  Scalar scalar(const std::string& name);
  Vector vector(const std::string& name, std::size_t size);
  Histogram histogram(const std::string& name, double low, double high, std::size_t bins);

  /// Does what the command line asks, and prints the results. Call it once, after the declarations.
  Scores run(const Model& model, std::uint64_t default_samples = 100'000);
  Scores run(const std::function<void(Sample&)>& model, std::uint64_t default_samples = 100'000) {
    return run(Model{model}, default_samples);
  }

  /// The two halves of `run`, for a model that has something to say in between.
  Scores sample(const Model& model, const Goal& goal);
  void report(const Scores& scores);
  /// For results that are not plain means: one estimate for each. --tally still gets `scores`. This
  /// one leaves it to the model to warn of intervals that cannot be trusted.
  void report(const Scores& scores, const std::vector<Estimate>& estimates);
  /// These add to the report. A warning also goes into the tally, and so into a campaign's summary.
  void warn(const std::string& warning);
  void add_figure(const std::string& name, double value);
  void add_table(const std::string& name, const std::vector<std::string>& columns,
                 const std::vector<std::vector<double>>& rows);
  /// Their other name.
  void describe(const std::string& name, double value) { add_figure(name, value); }
  void describe(const std::string& name, const std::vector<std::string>& columns,
                const std::vector<std::vector<double>>& rows) {
    add_table(name, columns, rows);
  }

 private:
  friend class Part;
  Program& program_;
};

/// A model's whole `main`: calls `program`, reports what it throws, and returns the exit code.
int launch(int argument_count, char** arguments, const std::string& description,
           const std::function<void(Launcher&)>& program);

}  // namespace mrip
