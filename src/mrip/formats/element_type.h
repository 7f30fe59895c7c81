// The types of a binary array's elements, and their conversions.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace mrip {

__extension__ using WideInteger = __int128;

struct ElementType {
  /// As in NumPy: 'i', 'u' or 'f'.
  char kind = 'f';
  std::size_t size = 8;
  bool big_endian = false;

  /// From "float32" and the like. Throws InputError for a type that cannot be merged.
  static ElementType parse(std::string_view name);
  static ElementType of(char kind, std::size_t size, bool big_endian);
  std::string string() const;
  bool is_integer() const { return kind != 'f'; }

  void decode(std::string_view bytes, std::span<double> values) const;
  void add_exactly(std::string_view bytes, std::span<WideInteger> sums) const;
  /// Both replace `bytes` by the elements, and return how many come before one that the type cannot
  /// hold.
  std::size_t encode(std::span<const double> values, std::string& bytes) const;
  std::size_t encode(std::span<const WideInteger> values, std::string& bytes) const;

  friend bool operator==(ElementType, ElementType) = default;
};

[[noreturn]] void refuse_overflow(std::string_view file, ElementType type, std::size_t element,
                                  double value);

}  // namespace mrip
