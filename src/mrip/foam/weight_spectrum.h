// The distribution of trials' weights, in narrow logarithmic bins.
#pragma once

#include <cstdint>
#include <map>

namespace mrip::foam {

class WeightSpectrum {
 public:
  void add(double weight);
  /// The lowest ceiling above which lies no more than the part `tolerance` of all weight. It is
  /// steadier than the largest weight, and good to 0.4%.
  double ceiling_for(double tolerance) const;

 private:
  struct Bin {
    double count = 0;
    double sum = 0;
  };
  /// By a weight's leading bits.
  std::map<std::uint64_t, Bin> bins_;
  double total_ = 0;
};

}  // namespace mrip::foam
