// mrip-diffusion: dX = (aX + b) dt + sigma dB from X = 0, in each of up to three dimensions.
#include <array>
#include <cmath>
#include <vector>

#include "mrip/launch/mrip.h"

namespace {

/// X' = growth X + drift + noise Z.
struct Step {
  double growth;
  double drift;
  double noise;

  double operator()(double x, double z) const { return growth * x + drift + noise * z; }
};

/// (e^(rate dt) - 1) / rate, which tends to dt.
double integrated(double rate, double dt) {
  return rate * dt == 0 ? dt : mrip::portable_expm1(rate * dt) / rate;
}

struct Diffusion {
  Step step;
  double dt;
  std::uint64_t steps;
  /// Where the first coordinate is absorbed; 0 for nowhere.
  double barrier;
  std::vector<mrip::Scalar> position{};
  mrip::Scalar absorbed{};
  mrip::Scalar lifetime{};

  /// Looking only at the ends of steps would miss the paths that cross and come back. Between two
  /// ends, a Brownian path does so with this chance.
  bool is_absorbed(double from, double to, mrip::Sample& sample) const {
    const double exponent = 2 * (barrier - from) * (barrier - to) / (step.noise * step.noise);
    return !(exponent > 0) || (exponent < 40 && sample.exponential() > exponent);
  }
};

template <std::size_t Dimensions>
class Particle {
 public:
  Particle(const Diffusion& diffusion, mrip::Sample& sample)
      : diffusion_(diffusion), sample_(sample) {}

  void walk() {
    sample_.trace(point_);
    bool absorbed = false;
    for (std::uint64_t i = 1; i <= diffusion_.steps && !absorbed; ++i) {
      const double before = point_[1];
      point_[0] = static_cast<double>(i) * diffusion_.dt;
      for (std::size_t axis = 1; axis <= Dimensions; ++axis)
        point_[axis] = diffusion_.step(point_[axis], sample_.normal());
      absorbed = diffusion_.barrier != 0 && diffusion_.is_absorbed(before, point_[1], sample_);
      if (absorbed) point_[1] = diffusion_.barrier;
      sample_.trace(point_);
    }
    for (std::size_t axis = 0; axis < Dimensions; ++axis)
      sample_.score(diffusion_.position[axis], point_[axis + 1]);
    if (diffusion_.barrier == 0) return;
    sample_.score(diffusion_.absorbed, absorbed ? 1 : 0);
    sample_.score(diffusion_.lifetime, point_[0]);
  }

 private:
  const Diffusion& diffusion_;
  mrip::Sample& sample_;
  /// The time, then the position.
  std::array<double, 1 + Dimensions> point_{};
};

/// The compiler makes a copy for each width of vector, and all give the same bits.
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__)
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
void step_all(Step step, double* positions, std::span<const double> normals) {
  for (std::size_t lane = 0; lane < normals.size(); ++lane)
    positions[lane] = step(positions[lane], normals[lane]);
}

template <std::size_t Dimensions>
void walk_side_by_side(const Diffusion& diffusion, mrip::SampleBatch& batch) {
  alignas(64) std::array<std::array<double, mrip::Lanes::kMostLanes>, Dimensions> positions{};
  for (std::uint64_t i = 0; i < diffusion.steps; ++i) {
    for (auto& x : positions) step_all(diffusion.step, x.data(), batch.normal());
  }
  for (std::size_t axis = 0; axis < Dimensions; ++axis)
    batch.score(diffusion.position[axis], positions[axis]);
}

template <std::size_t Dimensions>
mrip::Model model_of(const Diffusion& diffusion) {
  mrip::Model model{[&](mrip::Sample& sample) { Particle<Dimensions>(diffusion, sample).walk(); }};
  // Particles that may be absorbed take different numbers of draws, so they cannot keep in step.
  if (diffusion.barrier == 0)
    model.many = [&](mrip::SampleBatch& batch) { walk_side_by_side<Dimensions>(diffusion, batch); };
  return model;
}

void run_diffusion(mrip::Launcher& launcher) {
  const double a = launcher.real("--a", 0, "The drift's slope");
  const double b = launcher.real("--b", 0, "The drift at 0");
  const double sigma = launcher.real("--sigma", 1, "The strength of the noise");
  const double time = launcher.real("--time", 1, "When to stop");
  const double longest_step =
      launcher.real("--dt", 0.001, "The step, shortened if need be to divide the time");
  const std::uint64_t dimensions =
      launcher.count("--dimensions", 1, "1, 2 or 3, for the results x, y and z");
  const bool is_exact = launcher.choice("--scheme", {"exact", "euler"}, "The step") == "exact";
  const double barrier = launcher.real("--barrier", 0, "Where x is absorbed; 0 for nowhere");
  launcher.require(sigma >= 0, "--sigma cannot be negative");
  launcher.require(time > 0 && longest_step > 0, "--time and --dt must be above zero");
  launcher.require(time / longest_step <= 1e12, "--dt makes more than 1e12 steps");
  launcher.require(dimensions >= 1 && dimensions <= 3, "--dimensions must be 1, 2 or 3");

  const double steps = std::max(1.0, std::ceil(time / longest_step * (1 - 1e-14)));
  const double dt = time / steps;
  const Step exact{mrip::portable_exp(a * dt), b * integrated(a, dt),
                   sigma * std::sqrt(integrated(2 * a, dt))};
  const Step euler{1 + a * dt, b * dt, sigma * std::sqrt(dt)};
  Diffusion diffusion{is_exact ? exact : euler, dt, static_cast<std::uint64_t>(steps), barrier};
  for (std::size_t axis = 0; axis < dimensions; ++axis)
    diffusion.position.push_back(launcher.scalar({"xyz"[axis]}));
  if (barrier != 0) {
    diffusion.absorbed = launcher.scalar("absorbed");
    diffusion.lifetime = launcher.scalar("lifetime");
  }
  launcher.run(std::array{model_of<1>, model_of<2>, model_of<3>}[dimensions - 1](diffusion));
}

}  // namespace

int main(int count, char** words) {
  return mrip::launch(count, words, "Solves dX = (aX + b) dt + sigma dB from X = 0.",
                      run_diffusion);
}
