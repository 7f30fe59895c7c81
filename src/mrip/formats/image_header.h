// The text header of a MetaImage (`Key = value`) or an Interfile (`!key := value`). The worker
// reads it to learn which data file belongs in the record, and the formats to learn what that
// holds.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/text/text.h"

namespace mrip {

inline constexpr std::size_t kMaxImageHeaderSize = 64U << 10U;

/// By its extension.
bool is_image_header(const std::string& name);
/// The name, in a record, of the data that the header `name` points to.
inline std::string data_part_of(const std::string& name) { return name + "//data"; }

class ImageHeader {
 public:
  explicit ImageHeader(std::string_view bytes);

  bool is_interfile() const { return has("interfile"); }
  /// Keys are in lower case, without spaces or `!`.
  bool has(std::string_view key) const;
  std::string value(std::string_view key) const;
  /// Empty if the data follows the header, or if this is no header at all.
  std::string data_file() const;
  /// Where the data starts, if it follows the header.
  std::size_t size() const { return size_; }

  /// The numbers of the first of `keys` that is there, in one spelling; else `fallback`.
  std::string numbers(std::string_view keys, const std::string& fallback = "") const;
  /// The data file's name for a header that is written as `name`.
  std::string data_file_beside(const std::string& name) const;

  /// Changes a key that is there.
  void set(std::string_view key, std::string_view value);
  void remove(std::string_view key);
  /// Those that start like this.
  Strings keys_like(std::string_view start) const;
  Strings values_like(std::string_view start) const;
  void set_data_file(std::string_view name);
  std::string text() const;

 private:
  struct Line {
    std::string key;
    std::string lead;  // up to and with the sign
    std::string value;
  };
  std::string_view data_key() const {
    return is_interfile() ? "nameofdatafile" : "elementdatafile";
  }

  std::vector<Line> lines_;
  std::size_t size_ = 0;
};

}  // namespace mrip
