// The engines behind one interface, for code that learns the generator's name at run time.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "mrip/base/text.h"
#include "mrip/status/status.h"

namespace mrip {

/// The numbers that follow a status.
class Stream {
 public:
  virtual ~Stream() = default;
  virtual std::uint32_t word() = 0;
  virtual double uniform() = 0;
};

class Generator {
 public:
  struct Facts {
    std::string name;
    std::vector<std::pair<std::string, std::string>> parameters;
    Words default_seed;
    Natural default_spacing;
  };
  /// Advances a state by a fixed distance. Threads may share it.
  using Jumper = std::function<void(std::span<std::uint32_t>)>;

  explicit Generator(Facts facts) : facts_(std::move(facts)) {}
  virtual ~Generator() = default;

  const Facts& facts() const { return facts_; }
  virtual std::size_t state_words() const = 0;
  virtual Natural period() const = 0;
  /// Throws InputError for an invalid seed.
  virtual Words seeded(WordSpan seed) const = 0;
  /// The one way to write a state. Throws InputError for an invalid one.
  virtual Words canonical(WordSpan state) const = 0;
  virtual Jumper jumper(const Natural& distance) const = 0;
  virtual std::unique_ptr<Stream> open(WordSpan state) const = 0;

 private:
  Facts facts_;
};

Strings generator_names();
/// Throws InputError for an unknown name.
const Generator& find_generator(std::string_view name);

}  // namespace mrip
