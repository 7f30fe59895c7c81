#include "mrip/collect/text/json_values.h"

#include <cmath>

#include "mrip/base/error.h"
#include "mrip/base/json.h"

namespace mrip {
namespace {

void add_values(const Json& json, const std::string& name, Occurrences& found,
                std::string unit = "") {
  if (name.empty() && json.contains("tallies") && json.contains("checksum"))
    throw InputError("it is a model's tally; set merge = \"tally\" in [[outputs]]");
  if (json.is_object()) {
    for (const char* key : {"unit", "units"}) {
      if (json.contains(key) && json[key].is_string()) unit = json[key];
    }
    for (const auto& [key, inner] : json.items())
      add_values(inner, name.empty() ? key : formatted("{}.{}", name, key), found, unit);
  } else if (json.is_array()) {
    // R's jsonlite writes every number as a list of one.
    for (std::size_t i = 0; i < json.size(); ++i)
      add_values(json[i], json.size() == 1 ? name : formatted("{}[{}]", name, i), found, unit);
  } else if (json.is_null()) {
    found.add_fault(name, "it is NaN, infinite or null");
  } else if (json.is_boolean()) {
    found.add(name, {Number::Kind::kFinite, json.get<bool>() ? 1.0 : 0.0, ""});
  } else if (json.is_number()) {
    found.add(name, {Number::Kind::kFinite, json.get<double>(), ""}, unit);
  } else if (const auto number = parse_number(json.get_ref<const std::string&>(), found.decimal)) {
    found.add(name, *number, unit);
  }
}

/// The text up to the brace that closes the first one, with Python's and C's NaN and Infinity as
/// null.
std::string first_object(std::string_view text, std::size_t& length) {
  std::string object;
  int depth = 0;
  bool in_string = false;
  for (length = 0; length < text.size() && (depth > 0 || trim(object).empty());) {
    const char c = text[length];
    std::size_t taken = in_string && c == '\\' ? 2 : 1;
    if (c == '"') in_string = !in_string;
    if (!in_string) depth += (c == '{' ? 1 : 0) - (c == '}' ? 1 : 0);
    const auto number =
        in_string || is_digit(c) ? std::nullopt : scan_number(text.substr(length, 12));
    const bool is_word = number && std::isnan(number->value);
    if (is_word) taken = number->text.size();
    object += is_word ? "null" : text.substr(length, taken);
    length = std::min(length + taken, text.size());
  }
  return object;
}

}  // namespace

void read_json(std::string_view text, Occurrences& found) {
  text = trim(text);
  if (!text.starts_with('{')) throw InputError("it is not a JSON object");
  std::size_t length = 0;
  add_values(parse_json(first_object(text, length)), "", found);
  if (length < text.size()) throw InputError("there is more after the JSON object");
}

bool take_json(std::string_view& text, Occurrences& found) {
  const auto start = text.find_first_not_of(" \t");
  if (start == std::string_view::npos || text[start] != '{') return false;
  const auto key = text.find_first_not_of(" \t\n", start + 1);
  if (key == std::string_view::npos || text[key] != '"') return false;
  std::size_t length = 0;
  const std::string object = first_object(text, length);
  add_values(at_place(formatted("line {}", found.line), [&] { return parse_json(object); }), "",
             found);
  text.remove_prefix(length);
  take_line(text);
  return true;
}

}  // namespace mrip
