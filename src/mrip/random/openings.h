// The first draws of many substreams at once.
//
// A short sample cannot fill a vector by itself, but the substreams of the coming samples are
// known. So each gets a lane: all jump to their starts together, and make their first draws
// together. Only engines whose jump costs no more than a few draws have this.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <memory>
#include <span>

#include "mrip/random/bulk_kernels.h"
#include "mrip/random/counter_engine.h"
#include "mrip/random/mrg32k3a.h"
#include "mrip/random/philox.h"

namespace mrip::detail {

template <class Engine>
class Openings {
 public:
  static constexpr bool kExists = false;
  explicit Openings(const Natural& /*spacing*/) {}
};

template <>
class Openings<Mrg32k3a> {
 public:
  static constexpr bool kExists = true;
  explicit Openings(const Natural& spacing);

  /// Writes a row of `draws` uniform numbers for each of `count` lanes, and moves `first` to the
  /// start of the last. See LaneRows.
  bool fill(Mrg32k3a& first, LaneRows rows);
  /// Where the lane's row ends.
  Mrg32k3a after(std::size_t lane) const;

  /// One long run of draws, whose lanes start a few draws apart.
  static void fill_run(Mrg32k3a& engine, std::span<double> uniforms);

 private:
  std::shared_ptr<const MrgLaneJumps> jumps_;
  MrgLaneStates states_{};
};

template <class Cipher>
class Openings<CounterEngine<Cipher>> {
  using Engine = CounterEngine<Cipher>;
  using Block = typename Engine::Block;
  using Word = typename Cipher::Word;

 public:
  static constexpr bool kExists = true;
  explicit Openings(const Natural& spacing) {
    Engine origin;
    origin.jump(spacing);
    step_ = place_of(origin);
  }

  /// False if the substreams do not begin with a block.
  bool fill(Engine& first, LaneRows rows) {
    const Place start = place_of(first);
    if (start.word != 0 || step_.word != 0) return false;
    key_ = start.key;
    blocks_ = static_cast<Word>(rows.draws * 2 / sizeof(Word));
    counters_[0] = start.counter;
    for (std::size_t lane = 1; lane < rows.count; ++lane)
      counters_[lane] = sum(counters_[lane - 1], step_.counter);
    if (!encrypt(rows)) return false;
    first = engine_at(counters_[rows.count - 1]);
    return true;
  }
  Engine after(std::size_t lane) const { return engine_at(sum(counters_[lane], {blocks_})); }

 private:
  struct Place {
    typename Cipher::Key key;
    Block counter;
    std::uint32_t word;
  };
  struct Fields {
    typename Cipher::Key key;
    Block counter;
  };
  using FieldWords = std::array<std::uint32_t, Engine::kStateWords - 1>;

  static Place place_of(const Engine& engine) {
    const typename Engine::State state = engine.state();
    FieldWords words;
    std::copy_n(state.begin(), words.size(), words.begin());
    const auto fields = std::bit_cast<Fields>(words);
    return {fields.key, fields.counter, state.back()};
  }

  Engine engine_at(const Block& counter) const {
    typename Engine::State state{};
    std::ranges::copy(std::bit_cast<FieldWords>(Fields{key_, counter}), state.begin());
    return Engine(state);
  }

  static Block sum(const Block& a, const Block& b) {
    __extension__ using Wide = unsigned __int128;
    if constexpr (sizeof(Block) == sizeof(Wide)) {
      return std::bit_cast<Block>(std::bit_cast<Wide>(a) + std::bit_cast<Wide>(b));
    } else {
      const auto x = std::bit_cast<std::array<Wide, 2>>(a);
      const auto y = std::bit_cast<std::array<Wide, 2>>(b);
      return std::bit_cast<Block>(
          std::array<Wide, 2>{x[0] + y[0], x[1] + y[1] + (x[0] + y[0] < y[0] ? 1 : 0)});
    }
  }

  bool encrypt(LaneRows rows) const {
    if constexpr (std::is_same_v<Cipher, Philox4x32Cipher>) {
      return fill_philox_rows(counters_.data(), key_, rows);
    } else if constexpr (sizeof(Word) == 8) {
      for (std::size_t lane = 0; lane < rows.count; ++lane) {
        for (Word block = 0; block < blocks_; ++block) {
          for (const Word word : Cipher::encrypt(sum(counters_[lane], {block}), key_))
            *rows.uniforms++ = std::max(
                static_cast<double>(static_cast<std::int64_t>(word >> 11U)) * 0x1p-53, 0x1p-54);
        }
      }
      return true;
    }
    return false;
  }

  Place step_{};
  typename Cipher::Key key_{};
  Word blocks_ = 0;
  std::array<Block, kMostRowLanes> counters_{};
};

}  // namespace mrip::detail
