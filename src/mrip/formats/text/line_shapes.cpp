#include "mrip/formats/text/line_shapes.h"

#include <algorithm>

#include "mrip/formats/plain_number.h"

namespace mrip {
namespace {

constexpr bool joins_digits(char c) {
  return c == ',' || c == '.' || c == '+' || c == '-' || c == '\'';
}

}  // namespace

LineShapes::LineShapes(const ReadOptions& options) {
  for (const std::string& name : options.results) {
    take_apart(name);
    results_have_numbers_ = results_have_numbers_ || has_numbers();
  }
}

std::string_view LineShapes::take_apart(std::string_view line) {
  if (buffer_.size() < 3 * line.size()) buffer_.resize(3 * line.size());
  char* out = buffer_.data();
  numbers_.clear();
  const char* at = line.data();
  const char* const end = at + line.size();

  char before = ' ';
  if (line.starts_with("[1] ")) out = std::copy_n(std::exchange(at, at + 4), 4, out);
  while (at != end) {
    const char c = *at;
    const bool may_start = is_digit(c) ? !is_letter(before) && !is_digit(before) && before != '_'
                                       : c == '-' && (before == ' ' || before == '=' ||
                                                      before == ':' || before == '\t');
    std::string_view rest(at, static_cast<std::size_t>(end - at));
    double value = 0;
    if (!may_start || !take_plain_number(rest, value)) {
      *out++ = before = *at++;
      continue;
    }
    const std::string_view text(at, rest.data());
    numbers_.push_back({text, value});
    const bool is_joined =
        joins_digits(before) || (rest.size() > 1 && joins_digits(rest[0]) && is_digit(rest[1]));
    const bool is_real = std::ranges::any_of(text, [](char inner) { return inner == '.'; });
    // Before the first word a number may be part of a time, and then a minus tells that it is not.
    if (c == '-' && std::none_of(buffer_.data(), out, is_letter)) *out++ = c;
    // A line feed cannot be in a line, so it marks a number.
    *out++ = '\n';
    *out++ = static_cast<char>((is_joined ? 2 * text.size() : 0) + (is_real ? 1 : 0));
    before = text.back();
    at = rest.data();
  }
  return {buffer_.data(), out};
}

const LineShape* LineShapes::find(std::string_view line) {
  skeleton_ = take_apart(line);
  auto* entry = last_ != nullptr ? last_->second.next : nullptr;
  if (entry == nullptr || entry->first != skeleton_) {
    const auto found = entries_.find(std::string(skeleton_));
    if (found == entries_.end()) return nullptr;
    entry = &*found;
    if (last_ != nullptr) last_->second.next = entry;
  }
  last_ = entry;
  return &entry->second.shape;
}

bool LineShapes::has_number_in(std::string_view text) const {
  return std::ranges::any_of(numbers_, [&](const Token& token) {
    return !text.empty() && token.text.data() >= text.data() &&
           token.text.data() < text.data() + text.size();
  });
}

LineShape* LineShapes::learn(const NamedValues& values, Findings& findings) {
  constexpr std::size_t kMostShapes = 4000;
  constexpr std::size_t kLongestShape = 1000;
  if (entries_.size() == kMostShapes || skeleton_.size() > kLongestShape) return nullptr;
  LineShape& shape = entries_[std::string(skeleton_)].shape;
  shape.is_usable = true;
  for (const NamedValue& value : values) {
    const auto token = std::ranges::find_if(numbers_, [&](const Token& one) {
      return value.number && one.text.data() == value.number->text.data() &&
             one.text.size() == value.number->text.size();
    });
    Findings::Slot* const slot = findings.known_slot(value.name);
    if (!value.number) shape.valueless.emplace_back(value.name);
    if (slot == nullptr || !value.number) continue;
    shape.is_usable = shape.is_usable && token != numbers_.end() && !has_number_in(value.name) &&
                      !has_number_in(value.unit);
    shape.fields.push_back(
        {static_cast<std::size_t>(token - numbers_.begin()), slot, std::string(value.unit)});
  }
  if (results_have_numbers_ && numbers_.size() > shape.fields.size()) shape.is_usable = false;
  return &shape;
}

}  // namespace mrip
