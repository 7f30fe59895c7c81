#include "mrip/campaign/entry.h"

#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/base/text/encoding.h"
#include "mrip/campaign/quantities.h"

namespace mrip {

struct Entry::Document {
  Path file;
  std::string text;
  std::vector<std::string_view> lines;
  toml::table top;
};

struct Entry::Node {
  const toml::node& toml;
};

namespace {

/// toml++ limits the nesting of brackets, but recurses once for each dot of a key.
void refuse_deep_keys(const Path& file, const std::vector<std::string_view>& lines) {
  constexpr std::size_t kMostDots = 200;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    std::size_t dots = 0;
    for (const char c :
         lines[i].substr(0, lines[i].starts_with('[') ? SIZE_MAX : lines[i].rfind('=') + 1)) {
      dots += c == '.' ? 1 : 0;
    }
    if (dots > kMostDots && !trim(lines[i]).starts_with('#')) {
      throw InputError("{}:{}: keys are nested more than {} deep, the limit", file, i + 1,
                       kMostDots);
    }
  }
}

std::string hint_for(std::string_view line) {
  const auto has = [&](std::string_view text) { return line.find(text) != std::string_view::npos; };
  if (has("\u201C") || has("\u201D") || has("\u2018") || has("\u201E"))
    return "; use plain quotes, not typographic ones";
  if (has("\u00A0")) return "; the line has a no-break space";
  if (has(kReplacementCharacter)) return "; save the file as UTF-8";
  const std::string_view value = trim(line.substr(line.find('=') + 1));
  if (!has("=") || value.empty() || has("\"") || has("'")) return "";
  if (is_digit(value.front()) && value.find(',') < value.find('#')) {
    return "; write numbers with a decimal point and no thousands separator, or else in quotes";
  }
  return has(";") ? "; separate a list's items with commas" : "; text needs quotes around it";
}

/// TOML reads [0,1, 0,25] as four integers, where its author meant two numbers.
bool has_decimal_commas(const toml::array& array) {
  bool tight = false;
  bool spaced = false;
  for (std::size_t i = 1; i < array.size(); ++i) {
    const toml::source_position end = array[i - 1].source().end;
    const toml::source_position begin = array[i].source().begin;
    if (!array[i - 1].is_integer() || !array[i].is_integer()) return false;
    if (begin.line == end.line) (begin.column == end.column + 1 ? tight : spaced) = true;
  }
  return tight && spaced;
}

}  // namespace

Entry::Entry(std::shared_ptr<const Document> document, const Node& node, std::string key,
             std::string route)
    : document_(std::move(document)),
      node_(std::make_shared<Node>(node)),
      key_(std::move(key)),
      route_(std::move(route)) {}

Entry Entry::read(const Path& file) {
  return parse(file, read_text_file(file, kMaxCampaignFileSize));
}

Entry Entry::parse(const Path& file, std::string text) {
  const auto document = std::make_shared<Document>();
  document->file = file;
  document->text = std::move(text);
  document->lines = split(document->text, '\n');
  refuse_deep_keys(file, document->lines);
  try {
    document->top = toml::parse(document->text);
  } catch (const toml::parse_error& error) {
    const std::size_t line =
        std::clamp<std::size_t>(error.source().begin.line, 1, document->lines.size());
    throw InputError("{}:{}: {}{}", file, line, last_lines(error.description(), 1, ""),
                     hint_for(document->lines[line - 1]));
  }
  return {document, {document->top}, "", ""};
}

bool Entry::is_table() const { return node_->toml.is_table(); }
bool Entry::is_text() const { return node_->toml.is_string(); }

std::vector<Entry> Entry::members() const {
  if (!is_table()) refuse("this must be a table, such as [{}]", route_);
  std::vector<Entry> members;
  for (const auto& [key, node] : *node_->toml.as_table()) {
    const std::string name(key.str());
    members.push_back({document_, {node}, name, route_.empty() ? name : route_ + "." + name});
  }
  std::ranges::sort(members, {}, [](const Entry& member) {
    const toml::source_position begin = member.node_->toml.source().begin;
    return std::pair(begin.line, begin.column);
  });
  return members;
}

void Entry::allow_only(const Strings& keys) const {
  for (const Entry& member : members()) {
    if (std::ranges::find(keys, member.key()) == keys.end()) {
      member.refuse("unknown key; {}", suggest(member.key(), keys));
    }
  }
}

std::optional<Entry> Entry::find(std::string_view key) const {
  for (const Entry& member : members()) {
    if (member.key() == key) return member;
  }
  return std::nullopt;
}

Entry Entry::at(std::string_view key) const {
  if (auto member = find(key)) return *member;
  refuse("the key '{}' is missing", key);
}

std::vector<Entry> Entry::items() const {
  const toml::array* array = node_->toml.as_array();
  if (array == nullptr) return {*this};
  if (has_decimal_commas(*array)) {
    refuse("some commas look decimal; write 0.5 for 0,5, or put a space after every comma");
  }
  std::vector<Entry> items;
  for (const toml::node& node : *array) items.push_back({document_, {node}, key_, route_});
  return items;
}

std::string Entry::text() const {
  if (!is_text()) refuse("this must be text in quotes");
  std::string text = node_->toml.as_string()->get();
  at_place(place(), [&] { require_utf8(text); });
  if (text.find('\0') != std::string::npos) refuse("text cannot hold a NUL character");
  return text;
}

bool Entry::boolean() const {
  if (!node_->toml.is_boolean()) refuse("this must be true or false");
  return node_->toml.as_boolean()->get();
}

double Entry::real() const {
  const auto number = node_->toml.is_number() ? node_->toml.value<double>() : std::nullopt;
  if (!number || !std::isfinite(*number)) refuse("this must be a finite number");
  return *number;
}

Value Entry::value() const {
  if (is_text()) return {text(), true};
  if (node_->toml.is_boolean()) return {boolean() ? "true" : "false"};
  if (node_->toml.is_integer()) return {std::to_string(node_->toml.as_integer()->get())};
  if (!node_->toml.is_number()) refuse("this must be a number, text in quotes, true or false");
  // 1e6 is how people write a count, and "1000000.0" would not be read as one.
  const bool is_count = real() == std::trunc(real()) && std::abs(real()) < 1e15 &&
                        integer_text().find('.') == std::string::npos;
  return is_count ? Value{formatted("{:.0f}", real())} : real_value(real());
}

std::string Entry::integer_text() const {
  if (!node_->toml.is_floating_point()) return value().text;
  // A double would round 1e30, so the digits are taken from the file.
  const toml::source_region& region = node_->toml.source();
  std::string_view line = document_->lines.at(region.begin.line - 1);
  for (std::size_t column = 1; column < region.begin.column && !line.empty(); ++column) {
    line.remove_prefix(1);
    while (!line.empty() && (static_cast<unsigned char>(line.front()) >> 6U) == 2)
      line.remove_prefix(1);
  }
  const std::string digits(line.substr(0, region.end.column - region.begin.column));
  return digits.find_first_of("eE") == std::string::npos ? digits + "e0" : digits;
}

std::uint64_t Entry::count(std::uint64_t least, std::uint64_t most) const {
  const std::string digits = integer_text();
  return at_place(place(), [&] { return parse_count(digits, least, most); });
}

double Entry::duration() const {
  // 12:00:00 without quotes is a time of day to TOML.
  if (const auto* time = node_->toml.as_time(); time != nullptr && time->get() != toml::time{}) {
    return 3600.0 * time->get().hour + 60.0 * time->get().minute + time->get().second;
  }
  const std::string text = value().text;
  return at_place(place(), [&] { return parse_duration(text); });
}

std::uint64_t Entry::size() const {
  const std::string text = value().text;
  return at_place(place(), [&] { return parse_size(text); });
}

Path Entry::folder() const { return absolute_path(document_->file.parent_path() / "."); }

Path Entry::path() const {
  const std::string written = text();
  if (written.empty()) refuse("the path is empty");
  if (written.starts_with("~/")) return Path(environment_variable("HOME")) / written.substr(2);
  return Path(written).is_absolute() ? Path(written) : folder() / written;
}

std::string Entry::place() const {
  if (route_.empty()) return document_->file.string();
  return formatted("{}:{}: {}", document_->file, node_->toml.source().begin.line,
                   last_lines(route_, 1, ""));
}

Value real_value(double number) {
  const std::string text = formatted("{}", number);
  return {text.find_first_of(".e") == std::string::npos ? text + ".0" : text};
}

}  // namespace mrip
