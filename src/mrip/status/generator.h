// The engines behind one interface, for code that learns the generator's name at run time. Each is
// described by a file in generators/, and has a line in generators/list.inc.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/text/text.h"
#include "mrip/status/status.h"

namespace mrip {

class Source;

/// The numbers that follow a status.
class Stream {
 public:
  virtual ~Stream() = default;
  /// How many random bits a draw has.
  virtual unsigned bits() const = 0;
  virtual void fill(std::span<std::uint64_t> draws) = 0;
  virtual double uniform() = 0;

  std::vector<std::uint64_t> draws(std::size_t count);
  /// The draws' bytes, least significant first and with no padding. Low bits that would not fill a
  /// byte are left out.
  std::string bytes(std::size_t draws);
};

using Seed = std::vector<std::uint64_t>;

class Generator {
 public:
  /// How parameterisation gives each status a sequence of its own.
  enum class Family { kNone, kByKey, kBySeed };
  struct Facts {
    std::string name;
    std::vector<std::pair<std::string, std::string>> parameters;
    Seed default_seed;
    std::uint64_t largest_seed;
    Natural default_spacing;
    /// The draws that the library gives each sample.
    Natural substream;
    Family family = Family::kNone;
    /// Another name that users may call it by.
    std::string alias{};
    /// What every state ends with, where that tells it from its siblings.
    std::optional<std::uint32_t> last_word{};
    /// Statuses must not lie a multiple of a large power of two apart.
    bool needs_odd_spacing = false;
    /// Generators that take their draws from one sequence name it here, and say how many of its
    /// steps they use up for a fixed number of draws.
    std::string shared_sequence{};
    std::uint64_t pace = 1;
  };
  /// Advances a state by a fixed distance. Threads may share it.
  using Jumper = std::function<void(std::span<std::uint32_t>)>;

  explicit Generator(Facts facts) : facts_(std::move(facts)) {}
  virtual ~Generator() = default;

  const Facts& facts() const { return facts_; }
  virtual std::size_t state_words() const = 0;
  virtual Natural period() const = 0;
  /// `seed` is one integer, or as long as the default. Throws InputError for an invalid one.
  virtual Words seeded(const Seed& seed, std::uint64_t key = 0) const = 0;
  /// A valid state from as many arbitrary words.
  virtual Words scrambled(Words bits) const = 0;
  /// The one way to write a state. Throws InputError for an invalid one.
  virtual Words canonical(WordSpan state) const = 0;
  virtual Jumper jumper(const Natural& distance) const = 0;
  virtual std::unique_ptr<Stream> open(WordSpan state) const = 0;
  virtual std::unique_ptr<Source> source(WordSpan state) const = 0;

 private:
  Facts facts_;
};

Strings generator_names();
/// Throws InputError for an unknown name.
const Generator& find_generator(std::string_view name);

}  // namespace mrip
