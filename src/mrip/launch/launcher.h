// Runs a model on one thread, on many, under mpirun or as a campaign's job, with the same bits.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "mrip/launch/sample.h"
#include "mrip/stats/scores.h"

namespace mrip {

class Launcher {
 public:
  /// Each declares an option of the model, and returns its value.
  double real(const std::string& name, double fallback, const std::string& help);
  std::uint64_t count(const std::string& name, std::uint64_t fallback, const std::string& help);
  /// The first choice is the default.
  std::string choice(const std::string& name, const std::vector<std::string>& choices,
                     const std::string& help);
  /// Refuses the options, with exit code 2, unless `condition` holds.
  void require(bool condition, const std::string& message) const;

  /// Each declares results: "name", "name[0]", ..., or "name[0.1,0.2)", .... There may be 10,000.
  Scalar scalar(const std::string& name);
  Vector vector(const std::string& name, std::size_t size);
  Histogram histogram(const std::string& name, double low, double high, std::size_t bins);

  /// Does what the command line asks, and prints the results. Call it once, after the declarations.
  Scores run(const Model& model, std::uint64_t default_samples = 100'000);
  Scores run(const std::function<void(Sample&)>& model, std::uint64_t default_samples = 100'000) {
    return run(Model{model}, default_samples);
  }

 private:
  friend int launch(int, char**, const std::string&, const std::function<void(Launcher&)>&);
  struct State;
  explicit Launcher(State& state) : state_(state) {}

  State& state_;
};

/// A model's whole `main`: calls `program`, reports what it throws, and returns the exit code.
int launch(int argument_count, char** arguments, const std::string& description,
           const std::function<void(Launcher&)>& program);

}  // namespace mrip
