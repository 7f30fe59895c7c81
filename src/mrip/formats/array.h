// A binary array in any format. Its elements stay where they are, so that images far larger than a
// Document could hold are read in pieces.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/formats/document.h"
#include "mrip/formats/element_type.h"
#include "mrip/formats/input.h"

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

/// For the fields of a header that depend on the data.
struct ArrayExtent {
  double min;
  double max;
  double sum;
};

struct ArrayHeader {
  std::string bytes;
  /// Empty if the data follows.
  std::string data_file{};
};

struct ArrayFile {
  ArrayLayout layout;
  SharedBytes data;
  /// Where the elements start in `data`.
  std::uint64_t offset = 0;
  /// A value is its element times a slope, plus the intercept. Several slopes share the elements
  /// evenly.
  std::vector<double> slopes{1};
  double intercept = 0;
  /// The header of a file like this one, unscaled and not compressed, under another name and type.
  std::function<ArrayHeader(const std::string& name, ElementType,
                            const std::function<ArrayExtent()>&)>
      header{};

  bool is_scaled() const {
    return intercept != 0 || std::ranges::count(slopes, 1.0) != std::ssize(slopes);
  }
  /// Throws InputError unless the data is as long as the layout says.
  void require_whole() const;
  /// The values of the elements in `bytes`, which begin with the element `first`.
  void decode(std::uint64_t first, std::string_view bytes, std::span<double> values) const;
  std::vector<double> values() const;

  /// Gives the values from an element on.
  using Values = std::function<void(std::size_t first, std::span<double>)>;
  /// Writes a file like this one. `encode` may replace the conversion of `values` to `type`.
  void write(const std::string& name, ElementType type, const Values& values, const FileMaker& make,
             const std::function<void(const ByteSink&)>& encode = {}) const;
};

/// Numbers between spaces or commas, perhaps in braces. Throws InputError.
std::vector<std::uint64_t> parse_sizes(std::string_view text);
/// The type for the means and errors of such elements.
ElementType real_type_for(ElementType type);
ArrayFile::Values values_in(const std::vector<double>& numbers);

}  // namespace mrip
