// Leapfrog: stream p of P takes the draws p, p + P, p + 2P, ... of one engine.
//
// The streams are disjoint, but prefer any other technique. Leapfrog can turn a generator's
// long-range correlations into short-range ones, and every number changes with P.
#pragma once

#include <cstdint>
#include <stdexcept>

namespace mrip {

template <class Engine>
class Leapfrog {
 public:
  using result_type = typename Engine::result_type;

  Leapfrog(Engine engine, std::uint64_t stream, std::uint64_t streams)
      : engine_(engine), others_(streams - 1) {
    if (stream >= streams)
      throw std::invalid_argument("a leapfrog stream must be below the number of streams");
    engine_.discard(stream);
  }

  static constexpr result_type min() { return Engine::min(); }
  static constexpr result_type max() { return Engine::max(); }

  result_type operator()() {
    const result_type draw = engine_();
    for (std::uint64_t i = 0; i < others_; ++i) engine_();
    return draw;
  }

 private:
  Engine engine_;
  std::uint64_t others_;
};

}  // namespace mrip
