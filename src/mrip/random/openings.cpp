#include "mrip/random/openings.h"

namespace mrip::detail {
namespace {

constexpr double word_modulus(std::size_t word) {
  return word < 3 ? Mrg32k3a::kModulus1 : Mrg32k3a::kModulus2;
}

/// Column i of a jump's matrices is where it takes the i-th unit vector.
std::shared_ptr<const MrgLaneJumps> lane_jumps(const Natural& spacing) {
  const Mrg32k3a::Jump step(spacing);
  auto jumps = std::make_shared<MrgLaneJumps>();
  for (std::size_t column = 0; column < 3; ++column) {
    Mrg32k3a::State unit{};
    unit[column] = unit[3 + column] = 1;
    Mrg32k3a engine(unit);
    for (std::size_t lane = 0; lane < kMostRowLanes; ++lane, engine.jump(step)) {
      for (std::size_t word = 0; word < unit.size(); ++word) {
        const std::uint32_t entry = engine.state()[word];
        jumps->entries[3 * word + column][lane] =
            entry - (entry > INT32_MAX ? word_modulus(word) : 0);
      }
    }
  }
  return jumps;
}

Mrg32k3a engine_in_lane(const MrgLaneStates& states, std::size_t lane) {
  Mrg32k3a::State state;
  for (std::size_t word = 0; word < state.size(); ++word) {
    const auto residue =
        static_cast<std::int64_t>(states.words[word / 3 * 3 + (states.oldest + word) % 3][lane]);
    state[word] = static_cast<std::uint32_t>(
        residue + (static_cast<std::int64_t>(word_modulus(word)) & (residue >> 63U)));
  }
  return Mrg32k3a(state);
}

}  // namespace

Openings<Mrg32k3a>::Openings(const Natural& spacing) : jumps_(lane_jumps(spacing)) {}

bool Openings<Mrg32k3a>::fill(Mrg32k3a& first, LaneRows rows) {
  jump_mrg_lanes(first.state(), *jumps_, rows.count, states_);
  first = engine_in_lane(states_, rows.count - 1);
  fill_mrg_rows(states_, rows);
  return true;
}

Mrg32k3a Openings<Mrg32k3a>::after(std::size_t lane) const { return engine_in_lane(states_, lane); }

void Openings<Mrg32k3a>::fill_run(Mrg32k3a& engine, std::span<double> uniforms) {
  constexpr std::size_t kDraws = 16;
  // Fewer are quicker one by one.
  while (uniforms.size() >= 4 * kDraws) {
    static const auto jumps = lane_jumps(Natural(kDraws));
    const std::size_t count = std::min(uniforms.size() / kDraws, kMostRowLanes);
    MrgLaneStates states;
    jump_mrg_lanes(engine.state(), *jumps, count, states);
    fill_mrg_rows(states, {uniforms.data(), count, kDraws});
    engine = engine_in_lane(states, count - 1);
    uniforms = uniforms.subspan(count * kDraws);
  }
  Mrg32k3a local = engine;  // in registers, where the stores below cannot alias it
  for (double& u : uniforms) u = local.uniform();
  engine = local;
}

}  // namespace mrip::detail
