#include "mrip/foam/weight_spectrum.h"

#include <algorithm>
#include <bit>

namespace mrip::foam {

void WeightSpectrum::add(double weight) {
  constexpr unsigned kDroppedBits = 52 - 8;
  // Tiny weights never set a ceiling, and share a bin.
  Bin& bin = bins_[std::bit_cast<std::uint64_t>(std::max(weight, 0x1p-30)) >> kDroppedBits];
  bin.count += 1;
  bin.sum += weight;
  total_ += weight;
}

double WeightSpectrum::ceiling_for(double tolerance) const {
  Bin above;
  double ceiling = 0;
  for (auto bin = bins_.rbegin();
       bin != bins_.rend() && bin->second.sum > ceiling * bin->second.count; ++bin) {
    above.count += bin->second.count;
    above.sum += bin->second.sum;
    ceiling = (above.sum - tolerance * total_) / above.count;
  }
  return ceiling;
}

}  // namespace mrip::foam
