// A matrix as a Markov chain in continuous time. Row i is left at the rate r = sum of |a_ij| over
// j != i, for column j with the chance |a_ij| / r, and has the potential d = a_ii + r.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "matrix.h"
#include "mrip/random/random.h"

namespace expmv {

struct Interval {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  void include(double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  double magnitude() const { return std::max(-low, high); }
};

class Chain {
 public:
  struct Site {
    double rate;
    double potential;
  };
  struct Jump {
    Index to;
    bool is_negative;
  };
  struct Bounds {
    Interval potential;
    double fastest_rate = 0;
    bool has_negative_jumps = false;
  };

  virtual ~Chain() = default;
  virtual Index size() const = 0;
  virtual Site site(Index row) const = 0;
  /// The row's rate must be above zero.
  virtual Jump jump(Index row, mrip::Random& random) const = 0;
  /// The matrix, if all of its entries are 1 and off the diagonal.
  virtual const Matrix* graph() const { return nullptr; }
  const Bounds& bounds() const { return bounds_; }

 protected:
  Bounds bounds_;
};

std::unique_ptr<Chain> make_chain(Matrix matrix);

}  // namespace expmv
