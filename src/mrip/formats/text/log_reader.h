// The reader of last resort: named numbers, objects and tables, wherever they stand among other
// text. It takes a line at a time and keeps none but a table's first rows, so a log may be of any
// size.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "mrip/formats/text/json_values.h"
#include "mrip/formats/text/line_shapes.h"
#include "mrip/formats/text/loose_table.h"

namespace mrip {

class LogReader {
 public:
  explicit LogReader(Findings& findings) : findings_(findings), options_(findings.options()) {}

  /// The caller counts the lines, in the findings.
  void add(std::string_view line);
  void finish();

 private:
  /// How the rows of the latest table stand to one that would come now.
  enum class Gap { kNone, kOnlyWarnings, kOtherText };

  bool add_by_shape(const LineShape& shape, std::string_view line);
  void add_slowly(std::string_view line, bool learns);
  void add_values();
  bool add_to_object(std::string_view line);
  bool add_to_table(std::string_view line);
  bool add_to_summary(std::string_view line);
  bool begin_table(std::string_view row);
  void leave_table(std::string_view line);
  void resume_table();
  void drop_header();
  bool is_unread(std::string_view line) const;
  bool gives_value(std::string_view line);

  Findings& findings_;
  const ReadOptions& options_;
  NamedValues values_;
  std::optional<LineShapes> shapes_;
  std::size_t lines_ = 0;

  /// The last line, if it gave nothing and so may be a header.
  std::string header_;
  bool header_is_unread_ = false;
  std::optional<LooseTable> table_;
  Gap gap_ = Gap::kOtherText;
  std::optional<ObjectText> object_;
  std::size_t object_line_ = 0;
  bool object_has_key_ = false;
  /// The columns of R's summary of a data frame.
  Strings summary_columns_;
  /// An output that is one number and nothing else gives the result "value".
  std::size_t lines_with_content_ = 0;
  std::string first_content_;
};

}  // namespace mrip
