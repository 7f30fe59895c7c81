#include "mrip/collect/readings.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "mrip/base/encoding.h"
#include "mrip/base/error.h"
#include "mrip/collect/text/json_values.h"
#include "mrip/collect/text/log_lines.h"
#include "mrip/collect/text/table_values.h"
#include "mrip/stats/tally.h"

namespace mrip {
namespace {

/// Colours are for a terminal, and a simulator may not notice that it has none.
std::string without_escapes(std::string text) {
  if (text.find('\x1B') == std::string::npos) return text;
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text.compare(i, 2, "\x1B[") != 0) {
      plain += text[i];
      continue;
    }
    for (i += 2; i < text.size() && (is_digit(text[i]) || text[i] == ';');) ++i;
  }
  return plain;
}

/// JSON, tables and named numbers, wherever they stand among other text.
void read_log(std::string_view text, Occurrences& found) {
  for (std::size_t line = 1; !text.empty();) {
    const std::string_view before = text;
    found.line = line;
    if (!take_json(text, found) && !read_log_line(take_line(text), found)) {
      std::string_view from_header = before;
      if (take_table(from_header, found)) {
        text = from_header;
      } else {
        found.passed_over.emplace_back(before.begin(), text.begin());
      }
    }
    line += static_cast<std::size_t>(std::count(before.begin(), text.begin(), '\n'));
  }
}

Reading combine(const std::vector<const Occurrence*>& all, std::string_view repeated) {
  Reading reading = all.back()->reading;
  if (repeated == "last") return reading;
  if (repeated.empty() && std::ranges::all_of(all, &Occurrence::in_table)) repeated = "mean";
  const bool all_equal = std::ranges::all_of(all, [&](const Occurrence* one) {
    return one->reading.value == reading.value && one->reading.unit == reading.unit &&
           one->reading.fault.empty();
  });
  if (repeated.empty()) {
    // A NaN on the way is worth a stop even if the name is then left out.
    const auto faulty = std::ranges::find_if(
        all, [](const Occurrence* one) { return !one->reading.fault.empty(); });
    return faulty != all.end() ? (*faulty)->reading
                               : Reading{reading.name, reading.value, reading.unit, "", !all_equal};
  }
  Tally tally;
  for (const Occurrence* one : all) {
    if (!one->reading.fault.empty()) return one->reading;
    if (one->reading.unit != reading.unit) {
      reading.fault =
          formatted("it is given in both {} and {}", quote(one->reading.unit), quote(reading.unit));
    }
    tally.add(one->reading.value);
  }
  reading.value = repeated == "mean" ? tally.mean() : tally.sum();
  if (!std::isfinite(reading.value)) reading.fault = "the sum of its values is too large";
  return reading;
}

}  // namespace

std::string read_text_part(RecordReader& reader, const RecordPart& part) {
  constexpr std::uint64_t kMaxTextSize = 256U << 20U;
  if (part.size > kMaxTextSize)
    throw InputError("it is larger than {}, the limit for text", format_size(kMaxTextSize));
  return reader.read(part);
}

Decimal declared_decimal(const Output& output) {
  if (!output.options.has("decimal")) return Decimal::kUnknown;
  return output.options.text("decimal") == "comma" ? Decimal::kComma : Decimal::kPoint;
}

ReadingParser::ReadingParser(const Output& output)
    : file_(output.file),
      extension_(to_lower(Path(output.file).extension().string())),
      wanted_(output.options.list("results")),
      repeated_(output.options.text("repeated")),
      decimal_(declared_decimal(output)) {}

std::string ReadingParser::note_on_unread_lines(std::string_view bytes) const {
  constexpr std::size_t kMostShown = 4;
  Strings unread;
  if (wanted_.empty()) parse(bytes, &unread);
  if (unread.empty()) return {};
  const std::string count = counted(unread.size(), "line");
  unread.resize(std::min(unread.size(), kMostShown));
  return formatted(
      "{} of {} had a number but gave no result. Print it as name = value, or list the results "
      "that you want with results = [...] in [[outputs]]:\n{}",
      count, file_, last_lines(join(unread, "\n"), kMostShown, "  | "));
}

std::vector<Reading> ReadingParser::parse(std::string_view bytes, Strings* unread) const {
  const std::string text = without_escapes(repair_utf8(decode_text(bytes)));
  Occurrences found{decimal_, wanted_};
  if (extension_ == ".json") {
    read_json(text, found);
  } else if (extension_ == ".csv" || extension_ == ".tsv") {
    read_table(text, found);
  } else {
    read_log(text, found);
    const bool had_none = found.all.empty();
    if (had_none) read_lone_number(text, found);
    for (const std::string_view line : found.passed_over) {
      if (unread != nullptr && had_none == found.all.empty() && seems_to_have_a_value(line))
        unread->emplace_back(trim(line));
    }
  }

  std::vector<Reading> readings;
  std::map<std::string_view, std::vector<const Occurrence*>> by_name;
  if (found.all.size() == 1) return {std::move(found.all.front().reading)};
  for (const Occurrence& one : found.all) by_name[one.reading.name].push_back(&one);
  for (const Occurrence& one : found.all) {
    const auto& all = by_name.at(one.reading.name);
    if (&one == all.front())
      readings.push_back(all.size() == 1 ? one.reading : combine(all, repeated_));
  }
  return readings;
}

}  // namespace mrip
