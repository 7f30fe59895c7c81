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
  /// Both append the element, and return false if the type cannot hold it.
  bool encode(double value, std::string& bytes) const;
  bool encode(WideInteger value, std::string& bytes) const;

  friend bool operator==(ElementType, ElementType) = default;
};

}  // namespace mrip
