// The substreams of many samples, advanced side by side. Lane i gives exactly what a Random at its
// substream would. MRG32k3a runs in SIMD lanes; other engines are correct here, but no faster.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "mrip/random/random.h"

namespace mrip {

class Lanes {
 public:
  static constexpr std::size_t kMostLanes = detail::kNormalBlock;

  explicit Lanes(std::unique_ptr<Source> source)
      : source_(std::move(source)), lattice_(source_->lattice()) {}

  /// Lane i goes to the substream first + i.
  void seek(std::uint64_t first, std::size_t count);
  std::size_t size() const { return size_; }

  /// The next number of every lane. It is valid until the next call.
  std::span<const double> uniform();
  std::span<const double> normal();

  /// For samples that end at different times. After `uniform()`, a lane that is still going makes
  /// its number into what a Random would have given in its place.
  double as_exponential(std::size_t lane);
  std::uint64_t as_integer(std::size_t lane, std::uint64_t count);

 private:
  using Row = std::array<double, kMostLanes>;
  double uniform_of_lane(std::size_t lane);
  auto draws_of(std::size_t lane);
  void load(std::size_t lane, const Mrg32k3a& engine);

  // Three rows for each recurrence, which take turns at being the oldest.
  alignas(64) std::array<Row, 6> states_{};
  alignas(64) Row uniforms_{};
  alignas(64) Row normals_{};
  std::size_t oldest_ = 0;
  std::size_t size_ = 0;
  std::unique_ptr<Source> source_;
  Source::Lattice lattice_;
  /// A lane of another engine.
  struct Other {
    std::unique_ptr<Source> source;
    std::array<double, 48> buffer{};
    std::size_t next = 0;
    std::size_t end = 0;

    double uniform();
  };
  std::vector<Other> others_;
};

}  // namespace mrip
