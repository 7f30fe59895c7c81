#include "mrip/random/random.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace mrip {
namespace {

/// The logarithm of a Poisson probability. Its large terms are cancelled by hand.
double log_poisson(double count, double mean) {
  if (count < 16) {
    double factorial = 1;
    for (int factor = 2; factor <= count; ++factor) factorial *= factor;
    return count * portable_log(mean) - mean - portable_log(factorial);
  }
  const double s = (count - mean) / (count + mean);
  const double deviance =
      std::abs(s) < 0.17
          ? (count - mean) * s + count * s * s * s * detail::horner(detail::kLogSeries, s * s)
          : count * portable_log(count / mean) - (count - mean);
  const double stirling = detail::horner(std::array{-1 / 1680.0, 1 / 1260.0, -1 / 360.0, 1 / 12.0},
                                         1 / (count * count)) /
                          count;
  return -deviance - stirling - portable_log(6.283185307179586 * count) / 2;
}

}  // namespace

void Random::seek(std::uint64_t substream) {
  source_->seek(substream);
  next_ = end_ = 0;
}

// Each refill is twice the last, so that a sample that needs few numbers wastes few.
void Random::refill() {
  end_ = std::clamp<std::size_t>(2 * end_, 3, buffer_.size());
  next_ = 0;
  source_->fill(std::span(buffer_).first(end_));
}

std::uint64_t Random::integer(std::uint64_t count) {
  return detail::integer_from(count, lattice_, [this] { return uniform(); });
}

std::uint64_t Random::poisson(double mean) {
  if (!(mean >= 0 && mean <= 1e12))
    throw std::invalid_argument("the mean of a Poisson number must be from 0 to 1e12");
  if (mean >= 10) return large_poisson(mean);
  const double limit = portable_exp(-mean);
  std::uint64_t count = 0;
  for (double product = uniform(); product > limit; product *= uniform()) ++count;
  return count;
}

// Hörmann's transformed rejection with squeeze (PTRS).
std::uint64_t Random::large_poisson(double mean) {
  const double b = 0.931 + 2.53 * std::sqrt(mean);
  const double a = -0.059 + 0.02483 * b;
  for (;;) {
    const double u = uniform() - 0.5;
    const double v = uniform();
    const double edge = 0.5 - std::abs(u);
    const double count = std::floor((2 * a / edge + b) * u + mean + 0.43);
    if (edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) return static_cast<std::uint64_t>(count);
    if (count < 0 || (edge < 0.013 && v > edge)) continue;
    const double height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b);
    if (portable_log(height) <= log_poisson(count, mean)) return static_cast<std::uint64_t>(count);
  }
}

void Random::fill_uniform(std::span<double> values) {
  const std::size_t buffered = std::min(values.size(), end_ - next_);
  std::copy_n(buffer_.begin() + next_, buffered, values.begin());
  next_ += buffered;
  source_->fill(values.subspan(buffered));
}

void Random::fill_normal(std::span<double> values) {
  while (!values.empty()) {
    if (next_ == end_) refill();
    const auto uniforms = std::span(buffer_).subspan(
        next_, std::min({values.size(), end_ - next_, detail::kNormalBlock}));
    if (detail::normals_from_uniforms(uniforms, values.data())) {
      next_ += uniforms.size();
    } else {
      // A coarse tail takes more uniform numbers, which shifts all that follow.
      for (double& value : values.first(uniforms.size())) value = normal();
    }
    values = values.subspan(uniforms.size());
  }
}

}  // namespace mrip
