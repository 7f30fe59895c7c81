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

/// Minus the logarithms of uniform numbers, whose count is a multiple of 8. Returns false if one of
/// them is in the coarse tail.
bool exponentials_from_uniforms(std::span<const double> uniforms, double* exponentials);

inline constexpr std::size_t kMostRowLanes = 64;

/// For each of `count` lanes a row of `draws` uniform numbers, which is a multiple of 4.
struct LaneRows {
  double* uniforms;
  std::size_t count;
  std::size_t draws;
};

/// Of MRG32k3a, as residues of either sign. The three words of each recurrence are a ring.
struct MrgLaneStates {
  alignas(64) std::array<std::array<double, kMostRowLanes>, 6> words;
  std::size_t oldest;
};
/// For each lane the two matrices that lead to it, row by row.
struct MrgLaneJumps {
  alignas(64) std::array<std::array<double, kMostRowLanes>, 18> entries;
};

void jump_mrg_lanes(const std::array<std::uint32_t, 6>& from, const MrgLaneJumps& jumps,
                    std::size_t count, MrgLaneStates& states);
void fill_mrg_rows(MrgLaneStates& states, LaneRows rows);
/// From a counter for each lane. Returns false if a lowest word would wrap, or there is no SIMD.
bool fill_philox_rows(const std::array<std::uint32_t, 4>* counters,
                      const std::array<std::uint32_t, 2>& key, LaneRows rows);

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
