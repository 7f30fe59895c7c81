// A file of numbers that may be too large for memory, line by line. It may be gzipped, and in any
// encoding of base/text/encoding.h.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace expmv {

/// Calls `take` with each trimmed line that is not empty. Its InputError gets the file and the
/// line.
void for_each_line(const std::string& file, const std::function<void(std::string_view)>& take);

bool is_comment(std::string_view line);

class Fields {
 public:
  /// Splits at white space and semicolons, and drops quotes and a closing comment. With
  /// `commas_may_split`, a comma right after the first field makes commas split too.
  void split(std::string_view line, bool commas_may_split);

  std::size_t size() const { return fields_.size(); }
  std::string_view operator[](std::size_t i) const { return fields_[i]; }
  bool is_number(std::size_t i) const;
  /// These throw InputError. An integer may be written as 1e+05, as R does.
  double real(std::size_t i);
  std::uint64_t integer(std::size_t i) const;

 private:
  std::vector<std::string_view> fields_;
  bool has_seen_point_ = false;
  bool has_seen_comma_ = false;
};

}  // namespace expmv
