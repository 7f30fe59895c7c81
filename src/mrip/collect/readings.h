// The named numbers in one output of one replication (docs/merging.md).
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/number.h"
#include "mrip/bundle/record.h"
#include "mrip/campaign/campaign.h"

namespace mrip {

inline constexpr std::size_t kMaxResults = 10'000;

struct Reading {
  std::string name;
  double value = 0;
  std::string unit{};
  /// Why there is no value, such as NaN or a number with two meanings.
  std::string fault{};
  /// The name came several times with different values, as a log's "step 1", "step 2" does.
  bool is_repeated = false;
};

class ReadingParser {
 public:
  explicit ReadingParser(const Output& output);

  /// One reading for each name, in the order of the text. Throws InputError, with the line, for a
  /// table or JSON that is malformed.
  std::vector<Reading> parse(std::string_view bytes) const { return parse(bytes, nullptr); }
  /// A note on lines that give no result although they seem to; empty if there are none.
  std::string note_on_unread_lines(std::string_view bytes) const;

 private:
  std::vector<Reading> parse(std::string_view bytes, Strings* unread) const;

  std::string file_;
  std::string extension_;
  Strings wanted_;
  std::string repeated_;
  Decimal decimal_;
};

/// Throws InputError for a part that is too large to be text.
std::string read_text_part(RecordReader& reader, const RecordPart& part);

/// The `decimal` option of an output.
Decimal declared_decimal(const Output& output);

}  // namespace mrip
