// A stream cut into substreams, one for each sample, behind an interface that hides the engine.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>

#include "mrip/base/numbers/natural.h"
#include "mrip/random/bulk_kernels.h"
#include "mrip/random/mrg32k3a.h"
#include "mrip/random/openings.h"

namespace mrip {

class Source {
 public:
  /// A uniform number is one of `count` equally likely ones, number floor(u * scale + bias).
  struct Lattice {
    std::uint64_t count;
    double scale;
    double bias;
  };

  virtual ~Source() = default;
  virtual std::unique_ptr<Source> clone() const = 0;
  /// Goes to the start of a substream: by one prepared jump if it is the next one.
  virtual void seek(std::uint64_t substream) = 0;
  /// The engine's uniform numbers, but never 0: that becomes 2^-54, and 24-bit ones are centred.
  virtual void fill(std::span<double> uniforms) = 0;
  virtual Lattice lattice() const = 0;
  /// Null for another engine.
  virtual const Mrg32k3a* as_mrg32k3a() const = 0;

  /// The first draws of the substreams from `first` on, if it has a quick way to them.
  virtual bool fill_openings(std::uint64_t /*first*/, detail::LaneRows /*rows*/) { return false; }
  /// Goes to where one of those rows ends.
  virtual void seek_after_opening(std::size_t /*lane*/) {}
};

template <class Engine>
class EngineSource final : public Source {
 public:
  EngineSource(const Engine& start, const Natural& substream_length)
      : shared_(std::make_shared<Shared>(
            Shared{start, substream_length, typename Engine::Jump(substream_length)})),
        at_start_(start),
        engine_(start),
        openings_(substream_length) {}

  std::unique_ptr<Source> clone() const override { return std::make_unique<EngineSource>(*this); }

  void seek(std::uint64_t substream) override {
    if (substream == substream_ + 1) {
      at_start_.jump(shared_->step);
    } else if (substream != substream_) {
      at_start_ = shared_->origin;
      at_start_.jump(shared_->length * substream);
    }
    substream_ = substream;
    engine_ = at_start_;
  }

  void fill(std::span<double> uniforms) override {
    if constexpr (kIsMrg) {
      detail::Openings<Engine>::fill_run(engine_, uniforms);
    } else if constexpr (Engine::max() == UINT32_MAX) {
      alignas(64) std::array<std::uint32_t, 2 * kChunk> words;
      for (; !uniforms.empty(); uniforms = uniforms.subspan(std::min(kChunk, uniforms.size()))) {
        const auto chunk = uniforms.first(std::min(kChunk, uniforms.size()));
        engine_.fill(std::span(words).first(2 * chunk.size()));
        detail::uniforms_from_words(words.data(), chunk);
      }
    } else {
      Engine engine = engine_;  // in registers, where the stores below cannot alias it
      for (double& u : uniforms)
        u = kHas24Bits ? engine.uniform() + 0x1p-25 : std::max(engine.uniform(), 0x1p-54);
      engine_ = engine;
    }
  }

  bool fill_openings(std::uint64_t first, detail::LaneRows rows) override {
    if constexpr (detail::Openings<Engine>::kExists) {
      seek(first);
      if (!openings_.fill(at_start_, rows)) return false;
      substream_ += rows.count - 1;
      return true;
    }
    return false;
  }

  void seek_after_opening(std::size_t lane) override {
    if constexpr (detail::Openings<Engine>::kExists) engine_ = openings_.after(lane);
  }

  Lattice lattice() const override {
    if constexpr (kIsMrg) return {Mrg32k3a::kModulus1, Mrg32k3a::kModulus1 + 1.0, -0.5};
    if constexpr (requires { Engine::kStep; }) return {Engine::max(), 1 / Engine::kStep, -0.5};
    return kHas24Bits ? Lattice{1U << 24U, 0x1p24, 0} : Lattice{std::uint64_t{1} << 53U, 0x1p53, 0};
  }

  const Mrg32k3a* as_mrg32k3a() const override {
    if constexpr (kIsMrg) return &engine_;
    return nullptr;
  }

 private:
  static constexpr bool kIsMrg = std::is_same_v<Engine, Mrg32k3a>;
  static constexpr bool kHas24Bits = Engine::max() == 0xFFFFFF;
  static constexpr std::size_t kChunk = 384;
  struct Shared {
    Engine origin;
    Natural length;
    typename Engine::Jump step;
  };

  std::shared_ptr<const Shared> shared_;
  std::uint64_t substream_ = 0;
  Engine at_start_;
  Engine engine_;
  detail::Openings<Engine> openings_;
};

}  // namespace mrip
