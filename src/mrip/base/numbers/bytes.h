// The encoding of our binary formats: little-endian integers, and text after its 32-bit length.
#pragma once

#include <bit>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/error.h"

namespace mrip {

static_assert(std::endian::native == std::endian::little,
              "integers are stored as they lie in memory, which must be little-endian");

template <std::unsigned_integral T>
std::string_view bytes_of(std::span<const T> values) {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

template <std::unsigned_integral T>
std::vector<T> values_of(std::string_view bytes) {
  std::vector<T> values(bytes.size() / sizeof(T));
  if (!values.empty()) std::memcpy(values.data(), bytes.data(), values.size() * sizeof(T));
  return values;
}

template <std::unsigned_integral T>
void put(std::string& bytes, T value) {
  bytes += bytes_of<T>({&value, 1});
}

inline void put_text(std::string& bytes, std::string_view text) {
  put(bytes, static_cast<std::uint32_t>(text.size()));
  bytes += text;
}

inline void put_reals(std::string& bytes, std::span<const double> reals) {
  bytes.append(reinterpret_cast<const char*>(reals.data()), reals.size_bytes());
}

class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  std::string_view take(std::size_t size) {
    if (size > rest_.size()) refuse();
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  template <std::unsigned_integral T>
  T get() {
    T value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  void get_reals(std::span<double> reals) {
    if (!reals.empty())
      std::memcpy(reals.data(), take(reals.size_bytes()).data(), reals.size_bytes());
  }
  bool empty() const { return rest_.empty(); }
  std::string_view get_text() { return take(get<std::uint32_t>()); }

 private:
  [[noreturn, gnu::noinline]] static void refuse() { throw Error("the data ends too early"); }

  std::string_view rest_;
};

}  // namespace mrip
