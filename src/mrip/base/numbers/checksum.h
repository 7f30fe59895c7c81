// XXH3-64 checksums. They guard against accidents (truncation, bit rot, mixed-up files), not
// against forgery.
#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

struct XXH3_state_s;

namespace mrip {

struct Checksum {
  std::uint64_t value = 0;

  static Checksum of(std::string_view bytes);
  /// Reads what `string` writes. Throws InputError.
  static Checksum parse(std::string_view text);
  /// Sixteen hexadecimal digits.
  std::string string() const;

  friend bool operator==(Checksum, Checksum) = default;
};

/// The checksum of bytes that arrive in pieces.
class Hasher {
 public:
  Hasher();
  void add(std::string_view bytes);
  Checksum checksum() const;

 private:
  struct Free {
    void operator()(XXH3_state_s* state) const;
  };
  std::unique_ptr<XXH3_state_s, Free> state_;
};

}  // namespace mrip
