// One sample's random numbers. Their bits depend only on the substream and on the order of the
// calls: not on the CPU, the C library, or whether they are drawn one by one or in bulk.
//
// A model asks for one number at a time, so the work is done ahead of it, in vectors. When samples
// come in a row, the first draws of the next few dozen are made together, as many as most samples
// have used. A sample that needs more goes on by itself. Where a model keeps asking for normal or
// exponential numbers, each buffered number is also turned into one, whatever it will be used for.
// None of these guesses can change a number: a wrong one only wastes time.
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

  void seek(std::uint64_t substream) {
    if (substream != substream_ + 1 || lane_ + 1 >= lanes_ || is_watching_) [[unlikely]]
      return seek_slowly(substream);
    enter_opening(substream, lane_ + 1);
  }

  /// In (0, 1).
  double uniform() {
    if (next_ == end_) [[unlikely]]
      refill();
    return buffer_[next_++];
  }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }
  /// From 0 to count - 1, with exactly equal chances.
  std::uint64_t integer(std::uint64_t count);
  /// Standard, by inversion.
  double normal() { return next_ < normals_.end ? normals_.values[next_++] : normal_slowly(); }
  /// With mean 1.
  double exponential() {
    return next_ < exponentials_.end ? exponentials_.values[next_++] : exponential_slowly();
  }
  /// For a mean up to 10^12. Both throw std::invalid_argument for an argument that makes no sense.
  std::uint64_t poisson(double mean);

  void fill_uniform(std::span<double> values);
  void fill_normal(std::span<double> values);

 private:
  /// The buffer has the openings, and after them the rest of one sample's numbers.
  static constexpr std::size_t kOpeningsSize = 1536;
  static constexpr std::size_t kRestSize = 1024;
  using Buffer = std::array<double, kOpeningsSize + kRestSize>;

  /// What each buffered number would give as a normal one, or as an exponential one.
  struct Transformed {
    /// The values from `next_` up to here are ready.
    std::size_t end = 0;
    /// All ones once that holds of every opening to come, else 0.
    std::size_t openings_mask = 0;
    /// Made one by one, of the openings and of the rest.
    std::array<std::size_t, 2> singles{};
    alignas(64) Buffer values{};
  };
  using BulkTransform = bool (*)(std::span<const double>, double*);

  void enter_opening(std::uint64_t substream, std::size_t lane) {
    substream_ = substream;
    lane_ = lane;
    next_ = lane * opening_size_;
    end_ = next_ + opening_size_;
    normals_.end = end_ & normals_.openings_mask;
    exponentials_.end = end_ & exponentials_.openings_mask;
  }
  bool is_in_opening() const { return end_ <= kOpeningsSize && lanes_ > 0; }
  void seek_slowly(std::uint64_t substream);
  void note_usage();
  void refill();
  /// Says whether the value at `next_` is ready now.
  bool transform_ahead(Transformed& transformed, BulkTransform transform);
  double normal_slowly();
  double exponential_slowly();
  std::uint64_t large_poisson(double mean);

  std::size_t next_ = kOpeningsSize;
  std::size_t end_ = kOpeningsSize;
  std::uint64_t substream_ = UINT64_MAX - 1;
  /// Of the openings: this sample's, how many there are, and the draws in each.
  std::size_t lane_ = 0;
  std::size_t lanes_ = 0;
  std::size_t opening_size_ = 0;
  /// What this sample drew before the rest that is buffered.
  std::size_t drawn_before_ = 0;

  /// Now and then, the draws of a few samples are counted.
  bool is_watching_ = true;
  std::size_t watched_ = 0;
  std::array<std::size_t, 40> usage_{};
  std::size_t until_watching_ = 0;
  /// Enough for most samples.
  std::size_t usual_draws_ = 0;

  std::unique_ptr<Source> source_;
  Source::Lattice lattice_;
  alignas(64) Buffer buffer_{};
  Transformed normals_;
  Transformed exponentials_;
};

}  // namespace mrip
