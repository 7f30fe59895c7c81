#include "mrip/random/lanes.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace mrip {
namespace {

constexpr double modulus_of_word(std::size_t word) {
  return word < 3 ? Mrg32k3a::kModulus1 : Mrg32k3a::kModulus2;
}

}  // namespace

double Lanes::Other::uniform() {
  if (next == end) {
    end = std::clamp<std::size_t>(2 * end, 3, buffer.size());
    next = 0;
    source->fill(std::span(buffer).first(end));
  }
  return buffer[next++];
}

void Lanes::seek(std::uint64_t first, std::size_t count) {
  if (count > kMostLanes) throw std::invalid_argument("there are too many lanes");
  size_ = count;
  others_.clear();
  for (std::size_t lane = 0; lane < count; ++lane) {
    source_->seek(first + lane);
    if (const Mrg32k3a* engine = source_->as_mrg32k3a()) {
      load(lane, *engine);
    } else {
      others_.push_back({source_->clone()});
    }
  }
}

std::span<const double> Lanes::uniform() {
  if (others_.empty()) {
    detail::step_mrg_lanes({states_[oldest_].data(), states_[(oldest_ + 1) % 3].data(),
                            states_[3 + oldest_].data(), states_[3 + (oldest_ + 2) % 3].data()},
                           std::span(uniforms_).first((size_ + 7) / 8 * 8));
    oldest_ = (oldest_ + 1) % 3;
  } else {
    for (std::size_t lane = 0; lane < size_; ++lane) uniforms_[lane] = others_[lane].uniform();
  }
  return std::span(uniforms_).first(size_);
}

std::span<const double> Lanes::normal() {
  if (!detail::normals_from_uniforms(uniform(), normals_.data())) {
    for (std::size_t lane = 0; lane < size_; ++lane)
      normals_[lane] = detail::normal_from(uniforms_[lane], [&] { return uniform_of_lane(lane); });
  }
  return std::span(normals_).first(size_);
}

/// The number that the lane has, and then any more that it needs.
auto Lanes::draws_of(std::size_t lane) {
  return [this, lane] {
    return uniforms_[lane] > 0 ? std::exchange(uniforms_[lane], 0) : uniform_of_lane(lane);
  };
}

double Lanes::as_exponential(std::size_t lane) { return detail::exponential_from(draws_of(lane)); }

std::uint64_t Lanes::as_integer(std::size_t lane, std::uint64_t count) {
  return detail::integer_from(count, lattice_, draws_of(lane));
}

double Lanes::uniform_of_lane(std::size_t lane) {
  if (!others_.empty()) return others_[lane].uniform();
  Mrg32k3a::State state;
  for (std::size_t word = 0; word < state.size(); ++word) {
    const double residue = states_[word / 3 * 3 + (oldest_ + word) % 3][lane];
    state[word] =
        static_cast<std::uint32_t>(residue < 0 ? residue + modulus_of_word(word) : residue);
  }
  Mrg32k3a engine(state);
  const double u = engine.uniform();
  load(lane, engine);
  return u;
}

void Lanes::load(std::size_t lane, const Mrg32k3a& engine) {
  const Mrg32k3a::State state = engine.state();
  for (std::size_t word = 0; word < state.size(); ++word) {
    states_[word / 3 * 3 + (oldest_ + word) % 3][lane] =
        state[word] - (state[word] > INT32_MAX ? modulus_of_word(word) : 0);
  }
}

}  // namespace mrip
