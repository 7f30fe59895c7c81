// Just enough of a ROOT file to get at its objects: directories, keys and compression. ROOT itself
// is not packaged, and is far larger than mrip. Numbers are big-endian.
#pragma once

#include <bit>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/formats/input.h"

namespace mrip {

/// All methods throw InputError where the bytes end too early.
class RootBuffer {
 public:
  explicit RootBuffer(std::string_view bytes) : rest_(bytes) {}

  std::string_view take(std::uint64_t size);
  std::uint64_t integer(std::size_t size);
  double real() { return std::bit_cast<double>(integer(8)); }
  std::string text();

  /// The start of a class: its version, and unless the writer left it out, where it ends.
  struct Frame {
    std::uint64_t version;
    std::optional<std::size_t> left_at_end;
  };
  Frame enter();
  /// Skips what is left of the class, if its end is known.
  void leave(const Frame& frame);
  void skip_class();

 private:
  std::string_view rest_;
};

struct RootKey {
  /// With its directories: "a/b".
  std::string path;
  std::string class_name;
  std::uint64_t cycle = 0;
  std::uint64_t offset = 0;
  std::uint64_t stored_size = 0;
  std::uint64_t size = 0;
};

/// The latest cycle of every object, in the order of the file.
std::vector<RootKey> root_keys(const ByteSource& file);
std::string root_object(const ByteSource& file, const RootKey& key);

}  // namespace mrip
