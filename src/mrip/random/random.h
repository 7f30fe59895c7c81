// One sample's random numbers. Their bits depend only on the substream and on the order of the
// calls: not on the CPU, the C library, or whether they are drawn one by one or in bulk.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>

#include "mrip/random/elementary.h"
#include "mrip/random/source.h"

namespace mrip {
namespace detail {

template <class Next>
std::uint64_t integer_from(std::uint64_t count, const Source::Lattice& lattice, const Next& next) {
  if (count == 0) throw std::invalid_argument("there is no integer below 0");
  const auto digit = [&] {
    return static_cast<std::uint64_t>(next() * lattice.scale + lattice.bias);
  };
  // A value in the last, incomplete round of `count` would favour the low integers.
  while (count <= lattice.count) {
    const std::uint64_t value = digit();
    if (value - value % count <= lattice.count - count) return value % count;
  }
  for (;;) {
    __extension__ unsigned __int128 value = 0;
    decltype(value) range = 1;
    for (; range < count; range *= lattice.count) value = value * lattice.count + digit();
    if (value - value % count <= range - count) return static_cast<std::uint64_t>(value % count);
  }
}

template <class Next>
double exponential_from(const Next& next) {
  return -portable_log(refined(next(), next));
}

}  // namespace detail

class Random {
 public:
  explicit Random(std::unique_ptr<Source> source)
      : source_(std::move(source)), lattice_(source_->lattice()) {}

  void seek(std::uint64_t substream);

  /// In (0, 1).
  double uniform() {
    if (next_ == end_) refill();
    return buffer_[next_++];
  }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }
  /// From 0 to count - 1, with exactly equal chances.
  std::uint64_t integer(std::uint64_t count);
  /// Standard, by inversion.
  double normal() {
    return detail::normal_from(uniform(), [this] { return uniform(); });
  }
  /// With mean 1.
  double exponential() {
    return detail::exponential_from([this] { return uniform(); });
  }
  /// For a mean up to 10^12. Both throw std::invalid_argument for an argument that makes no sense.
  std::uint64_t poisson(double mean);

  void fill_uniform(std::span<double> values);
  void fill_normal(std::span<double> values);

 private:
  void refill();
  std::uint64_t large_poisson(double mean);

  std::unique_ptr<Source> source_;
  Source::Lattice lattice_;
  std::size_t next_ = 0;
  std::size_t end_ = 0;
  alignas(64) std::array<double, 3 * detail::kNormalBlock> buffer_{};
};

}  // namespace mrip
