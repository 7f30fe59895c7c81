#include "mrip/formats/text/json_values.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/text/json.h"
#include "mrip/formats/format.h"

namespace mrip {
namespace {

std::optional<std::string> unit_in(const Json& object) {
  for (const char* key : {"units", "unit"}) {
    if (object.contains(key) && object[key].is_string()) return object[key].get<std::string>();
  }
  return std::nullopt;
}

void add_values(const Json& json, const std::string& name, Findings& found, std::string unit = "") {
  if (name.empty() && json.contains("tallies") && json.contains("checksum"))
    throw InputError("it is a model's tally; set merge = \"tally\" in [[outputs]]");
  if (json.is_object()) {
    unit = unit_in(json).value_or(unit);
    for (const auto& [key, inner] : json.items()) {
      if (!inner.is_null() || !is_among(key, {"unit", "units"}))
        add_values(inner, name.empty() ? key : formatted("{}.{}", name, key), found, unit);
    }
  } else if (json.is_array()) {
    // R's jsonlite writes every number as a list of one.
    for (std::size_t i = 0; i < json.size(); ++i)
      add_values(json[i], json.size() == 1 ? name : formatted("{}[{}]", name, i), found, unit);
  } else if (json.is_null()) {
    found.add_fault(found.slot(name), "it is NaN, infinite or null", true);
  } else if (json.is_boolean()) {
    found.add(found.slot(name), json.get<bool>() ? 1.0 : 0.0);
  } else if (json.is_number()) {
    found.add(found.slot(name), json.get<double>(), unit);
  } else if (const auto number =
                 parse_number(json.get_ref<const std::string&>(), found.options().decimal)) {
    found.add(found.slot(name), *number, unit);
  } else if (found.options().lists(name)) {
    found.add_fault(found.slot(name),
                    formatted("{} is not a number", quote(json.get_ref<const std::string&>())));
  }
}

void scan_json(const Input& input, Findings& findings) {
  const std::string whole = input.text();
  const std::string_view text = trim(whole);
  if (!text.starts_with('{')) throw InputError("it is not a JSON object");
  ObjectText object;
  const std::size_t length = object.add(text);
  object.read(findings);
  if (length < text.size())
    throw InputError(
        R"(there is more after the JSON object; for one on each line, set format = "log")");
}

}  // namespace

std::size_t ObjectText::add(std::string_view text) {
  std::size_t at = 0;
  while (at < text.size() && !is_whole()) {
    const char c = text[at];
    if (c == '"' || c == '\'') {
      at += add_string(text.substr(at));
    } else if (is_made_of({&c, 1}, "+-.")) {
      at += add_word(text.substr(at));
    } else if (++at; c == '}' || c == ']' || c == ')') {
      close(c);
    } else {
      depth_ += c == '{' ? 1 : 0;
      if (c == '(') calls_.push_back(false);
      json_ += c == '(' ? '[' : c;
    }
  }
  if (json_.size() > kMaxTextSize)
    throw InputError("an object is larger than {}, the limit", format_size(kMaxTextSize));
  return at;
}

std::size_t ObjectText::add_string(std::string_view text) {
  is_python_ = is_python_ || text.front() == '\'';
  json_ += '"';
  std::size_t at = 1;
  for (; at < text.size() && text[at] != text.front(); ++at) {
    const bool is_escaped = text[at] == '\\' && at + 1 < text.size();
    at += is_escaped ? 1 : 0;
    if ((is_escaped && text[at] != '\'') || text[at] == '"') json_ += '\\';
    json_ += text[at];
  }
  json_ += '"';
  return std::min(at + 1, text.size());
}

std::size_t ObjectText::add_word(std::string_view text) {
  const std::string_view word(text.begin(), std::ranges::find_if(text, [](const char& c) {
                                return !is_made_of({&c, 1}, "+-._");
                              }));
  const std::string_view rest = text.substr(word.size());
  if (rest.starts_with('(') && !rest.starts_with("(ind)")) {
    calls_.push_back(true);
    return word.size() + 1;
  }
  if (rest.starts_with('=') && !calls_.empty()) {  // array([1, 2], dtype=int32)
    json_.resize(std::min(json_.size(), json_.rfind(',')));
    return std::min(text.size(), text.find(')'));
  }
  const auto number = scan_number(text.substr(0, word.size() + 5), Decimal::kPoint);
  if (number && std::isnan(number->value)) {
    json_ += "null";
    return number->text.size();
  }
  if (rest.starts_with(':')) {
    is_python_ = true;
    json_ += formatted("\"{}\"", word);
  } else if (is_among(word, {"True", "False", "np.True_", "np.False_"})) {
    json_ += word.find("True") != std::string_view::npos ? "true" : "false";
  } else {
    json_ += word == "None" ? "null"
                            : replace_all(word.ends_with('.') ? std::string(word) + '0' : word,
                                          ".e", ".0e");  // numpy prints 1. and 1.e-05
  }
  return word.size();
}

void ObjectText::close(char bracket) {
  depth_ -= bracket == '}' ? 1 : 0;
  if (bracket != ')' || calls_.empty()) {
    json_ += bracket;
    return;
  }
  if (!calls_.back() && json_.ends_with(',')) json_.pop_back();
  if (!calls_.back()) json_ += ']';
  calls_.pop_back();
}

void ObjectText::read(Findings& findings) const { add_values(parse_json(json_), "", findings); }

const Format json_format{
    .name = "json",
    .title = "a JSON object",
    .recognises = [](const Input& input) { return input.extension() == ".json"; },
    .scan = scan_json,
    .is_general = true};

}  // namespace mrip
