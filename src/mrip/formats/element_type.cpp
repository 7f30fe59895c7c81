#include "mrip/formats/element_type.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

/// Calls `visit` with a zero of the C++ type.
template <class Visitor>
auto with_type(ElementType type, const Visitor& visit) {
  const auto pick = [&](auto as_signed, auto as_unsigned) {
    return type.kind == 'i' ? visit(as_signed) : visit(as_unsigned);
  };
  if (type.kind == 'f') return type.size == 4 ? visit(0.0F) : visit(0.0);
  if (type.size == 1) return pick(std::int8_t{}, std::uint8_t{});
  if (type.size == 2) return pick(std::int16_t{}, std::uint16_t{});
  return type.size == 4 ? pick(std::int32_t{}, std::uint32_t{})
                        : pick(std::int64_t{}, std::uint64_t{});
}

template <class T, bool Swapped>
T load(const char* bytes) {
  std::array<char, sizeof(T)> raw;
  std::memcpy(raw.data(), bytes, sizeof(T));
  if constexpr (Swapped) std::ranges::reverse(raw);
  return std::bit_cast<T>(raw);
}

template <class Use>
void for_each_element(ElementType type, std::string_view bytes, const Use& use) {
  with_type(type, [&]<class T>(T /*zero*/) {
    const std::size_t count = bytes.size() / sizeof(T);
    const char* const data = bytes.data();
    if (type.big_endian) {
      for (std::size_t i = 0; i < count; ++i) use(i, load<T, true>(data + i * sizeof(T)));
    } else {
      for (std::size_t i = 0; i < count; ++i) use(i, load<T, false>(data + i * sizeof(T)));
    }
  });
}

template <class T, class Value>
bool holds(Value value) {
  if constexpr (std::is_floating_point_v<T>) {
    return !std::isinf(static_cast<T>(value));
  } else if constexpr (std::is_floating_point_v<Value>) {
    return std::abs(value) <= 0x1p53 &&
           holds<T>(static_cast<WideInteger>(value));  // beyond, a double has lost digits
  } else {
    return static_cast<WideInteger>(static_cast<T>(value)) == value;
  }
}

template <class Value>
std::size_t encode_all(ElementType type, std::span<const Value> values, std::string& bytes) {
  bytes.resize(values.size() * type.size);
  return with_type(type, [&]<class T>(T /*zero*/) {
    std::size_t misfits = 0;
    for (const Value value : values) misfits += holds<T>(value) ? 0U : 1U;
    if (misfits > 0)
      return static_cast<std::size_t>(std::ranges::find_if_not(values, holds<T, Value>) -
                                      values.begin());
    char* const out = bytes.data();
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto element = static_cast<T>(values[i]);
      std::memcpy(out + i * sizeof(T), &element, sizeof(T));
    }
    for (std::size_t i = 0; type.big_endian && i < values.size(); ++i)
      std::reverse(out + i * sizeof(T), out + (i + 1) * sizeof(T));
    return values.size();
  });
}

}  // namespace

ElementType ElementType::parse(std::string_view name) {
  const auto bits =
      parse_unsigned(name.substr(std::min(name.size(), name.find_first_of("0123456789"))));
  return of(name.empty() ? '?' : name.front(), bits.value_or(0) / 8, false);
}

ElementType ElementType::of(char kind, std::size_t size, bool big_endian) {
  const bool is_known =
      kind == 'f' ? size == 4 || size == 8
                  : (kind == 'i' || kind == 'u') && size <= 8 && std::has_single_bit(size);
  if (!is_known)
    throw InputError("its elements are not integers of 8 to 64 bits, float32 or float64");
  return {kind, size, big_endian && size > 1};
}

std::string ElementType::string() const {
  return formatted("{}{}{}", big_endian ? "big-endian " : "",
                   kind == 'f' ? "float" : (kind == 'i' ? "int" : "uint"), 8 * size);
}

void ElementType::decode(std::string_view bytes, std::span<double> values) const {
  for_each_element(*this, bytes, [out = values.data()](std::size_t i, auto value) {
    out[i] = static_cast<double>(value);
  });
}

void ElementType::add_exactly(std::string_view bytes, std::span<WideInteger> sums) const {
  for_each_element(*this, bytes,
                   [&](std::size_t i, auto value) { sums[i] += static_cast<WideInteger>(value); });
}

std::size_t ElementType::encode(std::span<const double> values, std::string& bytes) const {
  return encode_all(*this, values, bytes);
}

std::size_t ElementType::encode(std::span<const WideInteger> values, std::string& bytes) const {
  return encode_all(*this, values, bytes);
}

void refuse_overflow(std::string_view file, ElementType type, std::size_t element, double value) {
  throw Error(
      "the merged {} overflows {} at element {} ({:g}); set a wider output_type, such as \"{}\", "
      "in [[outputs]] and run again",
      file, type, element, value, type.is_integer() && type.size < 8 ? "int64" : "float64");
}

}  // namespace mrip
