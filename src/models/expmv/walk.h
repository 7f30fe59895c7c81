// One path of a chain, and its weight W = sign * exp(integral of the potential) at each output
// time. The mean of W u(row) + sourced is the start's entry of x, for x' = Ax + g and x(0) = u.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "field.h"
#include "mrip/launch/multilevel.h"

namespace expmv {

/// g(t) = constant + t slope.
struct Source {
  Field constant = Field::constant(0);
  Field slope = Field::constant(0);

  bool is_zero() const { return constant.is_zero() && slope.is_zero(); }
};

struct Arrival {
  /// An index of the times.
  std::size_t time;
  Index row;
  double weight;
  double sourced = 0;
};
using ArrivalSink = std::function<void(const Arrival&)>;

struct Walk {
  const Chain& chain;
  /// Ascending; the last is beta.
  std::span<const double> times;
  /// Null for none.
  const Source* source;

  /// Splitting-free, and so without bias.
  void direct(Index start, mrip::Sample& sample, const ArrivalSink& sink) const;

  /// Strang's splitting in 2^level steps, on whose ends the times must lie. Unless the level is the
  /// first, weights are less those of the level below. A source is summed by Simpson's rule, which
  /// needs the times on every second end.
  void strang(Index start, mrip::Level level, mrip::Sample& sample, const ArrivalSink& sink) const;

  /// The coarsest level that suits the times, if any up to 20 does.
  std::optional<unsigned> coarsest_level() const;
};

}  // namespace expmv
