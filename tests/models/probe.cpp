// A model for the system tests, which can be told to go wrong.
#include <cmath>
#include <stdexcept>

#include "mrip/base/system/host.h"
#include "mrip/foam/foam_program.h"
#include "mrip/launch/mrip.h"

int main(int count, char** words) {
  return mrip::launch(
      count, words, "Scores its index and a uniform number.", [](mrip::Launcher& launcher) {
        const std::string fault = launcher.choice(
            "--fault", {"none", "throw", "nan", "batch", "levels"}, "What goes wrong");
        if (const auto slope = launcher.real("--slope", "Run FOAM on this times x instead")) {
          mrip::foam::run_foam(launcher, "ramp", 1, [&](auto x) { return *slope * x[0]; });
          return;
        }
        const auto index = launcher.scalar("index");
        if (fault == "levels") {
          const auto forgetful = [&](mrip::Sample& sample, mrip::Level) {
            sample.score(index, sample.uniform());
          };
          mrip::run_multilevel(launcher, {forgetful, [](unsigned) { return 1; }},
                               mrip::Accuracy(launcher));
          return;
        }
        const auto parity = launcher.vector("parity", 2);
        const auto uniform = launcher.histogram("uniform", 0.25, 0.75, 2);
        const auto percent = launcher.histogram("percent", 0, 1, 100);
        // No option tells of this, as none tells of an edit to the source.
        const bool is_edited = !mrip::environment_variable("PROBE_EDITED").empty();
        mrip::Model model{[&](mrip::Sample& sample) {
          const bool is_bad = sample.index() % 1000 == 777;
          if (is_bad && fault == "throw") throw std::runtime_error("left the box");
          sample.score(index, is_bad && fault == "nan" ? NAN : static_cast<double>(sample.index()));
          sample.score(parity[sample.index() % 2], is_edited && sample.index() == 0 ? 2 : 1);
          sample.score(percent, static_cast<double>(sample.index() % 100) / 100);
          sample.score(uniform, sample.uniform());
        }};
        if (fault == "batch")
          model.many = [&](mrip::SampleBatch& batch) { batch.score(index, batch.uniform()); };
        launcher.run(model, 10'000);
      });
}
