#include "mrip/formats/text/mould.h"

#include <algorithm>
#include <set>

#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

/// Removes from `text` the word that it starts with.
std::string_view take_word(std::string_view& text) {
  const std::string_view word(text.begin(), std::ranges::find_if(text, is_space));
  text.remove_prefix(word.size());
  return word;
}

}  // namespace

std::optional<Mould> Mould::of(std::string_view text, const std::vector<Reading>& readings) {
  Mould mould;
  std::set<std::string_view> names;
  const char* copied = text.data();
  for (std::string_view rest = text; !rest.empty();) {
    std::string_view line = take_line(rest);
    const std::string_view name = line.substr(0, line.find_first_of(" \t=:"));
    line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t=:", name.size())));
    const std::string_view number = take_word(line);
    const std::string_view unit = trim(line);
    if (!is_made_of(name, "_.") || !is_letter(name.front()) || !names.insert(name).second ||
        !plain_number(number) || !std::ranges::all_of(unit, is_letter))
      return std::nullopt;
    const Reading* next =
        mould.readings_.size() < readings.size() ? &readings[mould.readings_.size()] : nullptr;
    const bool is_result = next != nullptr && next->name == name;
    if (is_result &&
        (next->value != *plain_number(number) || next->unit != unit || !next->fault.empty()))
      return std::nullopt;
    // Whether such a line is prose or an unread result depends on its number.
    if (!is_result && !unit.empty()) return std::nullopt;
    if (is_result) mould.readings_.push_back(*next);
    mould.gaps_.push_back({{copied, number.data()}, is_result});
    copied = number.data() + number.size();
  }
  mould.end_.assign(copied, text.data() + text.size());
  if (readings.empty() || mould.readings_.size() != readings.size()) return std::nullopt;
  return mould;
}

bool Mould::read(std::string_view text, std::vector<Reading>& readings) const {
  readings.resize(readings_.size());
  std::size_t next = 0;
  for (const Gap& gap : gaps_) {
    if (!text.starts_with(gap.before)) return false;
    text.remove_prefix(gap.before.size());
    const auto number = plain_number(take_word(text));
    if (!number) return false;
    if (!gap.is_result) continue;
    // Most of the time it holds this very reading, of the last output.
    Reading& reading = readings[next];
    const Reading& model = readings_[next++];
    if (reading.name != model.name || reading.unit != model.unit || !reading.fault.empty() ||
        reading.is_repeated || reading.is_row_mean)
      reading = model;
    reading.value = *number;
  }
  return text == end_;
}

}  // namespace mrip
