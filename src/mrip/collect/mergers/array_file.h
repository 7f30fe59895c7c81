// The files that hold a binary array: raw, NumPy's .npy, MetaImage and Interfile.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mrip/bundle/image_header.h"
#include "mrip/collect/mergers/element_type.h"
#include "mrip/collect/mergers/merger.h"

namespace mrip {

inline constexpr std::uint64_t kMaxArrayElements = std::uint64_t{1} << 31U;

struct ArrayLayout {
  ElementType type;
  /// The slowest index first.
  std::vector<std::uint64_t> shape;
  /// Whatever else must be equal for elements to correspond, such as the size of a voxel.
  std::string geometry{};

  std::uint64_t elements() const;
  std::string string() const;
  friend bool operator==(const ArrayLayout&, const ArrayLayout&) = default;
};

struct ArrayFile {
  ArrayLayout layout;
  RecordPart data;
  /// Where the elements start in `data`.
  std::uint64_t offset = 0;
  bool is_npy = false;
  std::optional<ImageHeader> header{};

  /// Throws InputError if the header is malformed, or the data is not as long as it says.
  static ArrayFile describe(const Output& output, const MergeInput& input);

  /// Starts a file like this one at `path`, for elements of `type`. Returns where they go.
  File create_like(const Path& path, ElementType type) const;
};

}  // namespace mrip
