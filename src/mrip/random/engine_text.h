// operator<< and operator>> for every engine: the words of its state, which is the format `cpp`.
#pragma once

#include <istream>
#include <ostream>
#include <stdexcept>
#include <string>
#include <type_traits>

#include "mrip/random/mt19937.h"

namespace mrip {

template <class Engine>
concept SavableEngine = requires(const Engine& engine) {
  Engine(engine.state());
  typename Engine::Jump;
};

template <SavableEngine Engine>
std::ostream& operator<<(std::ostream& stream, const Engine& engine) {
  // to_string, so that no locale groups the digits.
  for (const auto word : engine.state()) stream << std::to_string(word) << ' ';
  return std::is_same_v<Engine, Mt19937> ? stream << "624 " : stream;
}

/// On failure, sets failbit and leaves the engine as it was.
template <SavableEngine Engine>
std::istream& operator>>(std::istream& stream, Engine& engine) {
  typename Engine::State state{};
  for (auto& word : state) stream >> word;
  try {
    if constexpr (std::is_same_v<Engine, Mt19937>) {
      if (std::size_t used = 0; stream >> used) engine = Mt19937::from_block(state, used);
    } else if (stream) {
      engine = Engine(state);
    }
  } catch (const std::runtime_error&) {
    stream.setstate(std::ios::failbit);
  }
  return stream;
}

}  // namespace mrip
