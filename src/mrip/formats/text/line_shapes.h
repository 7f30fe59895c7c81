// Long logs repeat a few kinds of line with other numbers. The grammar of a line is slow, so it is
// asked once for each shape, which is a line with its numbers taken out, and its answer is used
// again.
//
// That is sound only if no other digits would have changed the answer. So a number that stands in a
// name or a unit keeps its shape from being used, and where the count of digits matters, as in
// 1,234 and 1.5+103, that count is part of the shape.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "mrip/formats/findings.h"
#include "mrip/formats/text/log_lines.h"

namespace mrip {

struct LineShape {
  struct Field {
    std::size_t number;
    Findings::Slot* slot;
    std::string unit;
  };
  bool is_usable = false;
  bool gives_values = false;
  std::vector<Field> fields{};
  /// The names that are given something other than a number.
  Strings valueless{};
  /// Of a line that gives none.
  bool is_unread = false;
  bool may_be_header = false;
};

class LineShapes {
 public:
  explicit LineShapes(const ReadOptions& options);

  /// Null if the shape is new. The line's numbers can then be had until the next call.
  const LineShape* find(std::string_view line);
  double number(std::size_t i) const { return numbers_[i].value; }
  bool has_numbers() const { return !numbers_.empty(); }

  /// Notes what the grammar made of the line that `find` last saw. Null if there is no more room.
  LineShape* learn(const NamedValues& values, Findings& findings);

 private:
  struct Token {
    std::string_view text;
    double value;
  };
  struct Entry {
    LineShape shape;
    /// What came after it last time, and so probably comes again.
    std::pair<const std::string, Entry>* next = nullptr;
  };

  std::string_view take_apart(std::string_view line);
  bool has_number_in(std::string_view text) const;

  std::unordered_map<std::string, Entry> entries_;
  std::pair<const std::string, Entry>* last_ = nullptr;
  std::string buffer_;
  std::string_view skeleton_;
  std::vector<Token> numbers_;
  bool results_have_numbers_ = false;
};

}  // namespace mrip
