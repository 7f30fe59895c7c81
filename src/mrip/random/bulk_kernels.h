// The vector loops of bulk fills and of particles in lanes. They are chosen for the CPU at run
// time. Each does what a scalar function does, operation for operation, and so gives its bits.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace mrip::detail {

/// Encrypts consecutive counters into `words`, where the counter's lowest word does not wrap.
/// Returns how many blocks it did, which may leave a few to the caller.
std::size_t fill_philox4x32(const std::array<std::uint32_t, 4>& counter,
                            const std::array<std::uint32_t, 2>& key,
                            std::span<std::uint32_t> words);

/// Each pair of words gives 53 bits in (0, 1); a zero becomes 2^-54.
void uniforms_from_words(const std::uint32_t* words, std::span<double> uniforms);

inline constexpr std::size_t kNormalBlock = 256;

/// The normal quantiles of up to kNormalBlock uniform numbers. Returns false if one of them is in a
/// coarse tail, and has left its quantile for the caller to put right.
bool normals_from_uniforms(std::span<const double> uniforms, double* normals);

/// One step of MRG32k3a in every lane. Each array has one value of each lane's state, as a residue
/// of either sign; the new values replace the oldest. The size is a multiple of 8.
struct MrgLaneStep {
  double* oldest_x;
  const double* middle_x;
  double* oldest_y;
  const double* newest_y;
};
void step_mrg_lanes(MrgLaneStep step, std::span<double> uniforms);

}  // namespace mrip::detail
