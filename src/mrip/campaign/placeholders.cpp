#include "mrip/campaign/placeholders.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "mrip/base/error.h"
#include "mrip/base/text/format.h"

namespace mrip {
namespace {

constexpr std::array<std::string_view, 3> kReserved{"status", "replication", "point"};

/// Removes the characters of `set` from the start of `text`, and returns them.
std::string_view take_any(std::string_view& text, std::string_view set) {
  const std::string_view taken = text.substr(0, text.find_first_not_of(set));
  text.remove_prefix(taken.size());
  return taken;
}

template <class Number>
std::optional<Number> whole_text_as(const std::string& text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

}  // namespace

std::vector<Braced> braced_words(std::string_view text) {
  constexpr std::size_t kLongestSuffix = 16;
  const auto is_in_name = [](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
  std::vector<Braced> words;
  for (auto open = text.find('{'); open != std::string_view::npos;
       open = text.find('{', open + 1)) {
    if (open > 0 && text[open - 1] == '$') continue;
    const std::string_view rest = text.substr(open + 1);
    const std::string_view name(rest.begin(), std::ranges::find_if_not(rest, is_in_name));
    const std::string_view after = rest.substr(name.size(), kLongestSuffix);
    const std::size_t close = after.find_first_of("{} \t\n");
    if (name.empty() || close == std::string_view::npos || after[close] != '}') continue;
    if (close == 0 || after.starts_with("?}") || after.starts_with(':'))
      words.push_back({text.substr(open, name.size() + close + 2), name});
  }
  return words;
}

std::optional<ValueFormat> ValueFormat::parse(std::string_view suffix) {
  constexpr std::string_view kDigits = "0123456789";
  constexpr std::uint64_t kWidest = 999;
  if (take_any(suffix, ":") != ":") return std::nullopt;
  take_any(suffix, "%");
  ValueFormat format;
  format.flags_ = take_any(suffix, "-+0#");
  format.width_ = parse_unsigned(take_any(suffix, kDigits)).value_or(0);
  if (suffix.starts_with('.')) {
    suffix.remove_prefix(1);
    format.precision_ = parse_unsigned(take_any(suffix, kDigits)).value_or(0);
  }
  if (!is_among(suffix, {"d", "i", "f", "e", "E", "g", "G", "s"}) ||
      std::max(format.width_, format.precision_.value_or(0)) > kWidest)
    return std::nullopt;
  format.type_ = suffix == "i" ? 'd' : suffix.front();
  if (format.type_ == 'd' && format.precision_) return std::nullopt;
  return format;
}

std::string ValueFormat::apply(const std::string& value) const {
  const auto has = [&](char flag) { return flags_.find(flag) != std::string::npos; };
  const auto as = [&](const std::string& options, const auto& argument) {
    return format_arguments("{:" + options + '}', fmt::make_format_args(argument));
  };
  const std::string width = width_ == 0 ? "" : std::to_string(width_);
  const std::string precision = precision_ ? formatted(".{}", *precision_) : "";
  if (type_ == 's') return as((has('-') ? "<" : ">") + width + precision, value);

  const auto real = whole_text_as<double>(value);
  if (!real || !std::isfinite(*real)) throw InputError("{} is not a number", quote(value));
  const std::string options =
      formatted("{}{}{}{}{}{}{}", has('-') ? "<" : "", has('+') ? "+" : "", has('#') ? "#" : "",
                has('0') && !has('-') ? "0" : "", width, precision, type_);
  // A double would round a seed of over 53 bits.
  const auto integer = whole_text_as<std::int64_t>(value);
  if (type_ != 'd')
    return integer ? as(options, static_cast<long double>(*integer)) : as(options, *real);
  if (!integer && (*real != std::trunc(*real) || std::abs(*real) > 0x1p53))
    throw InputError("{} is not an integer", value);
  return as(options, integer ? *integer : static_cast<std::int64_t>(*real));
}

Placeholders::Placeholders(const Campaign& campaign, Point point)
    : fills_formats_(campaign.environment.fills_formats) {
  const Design& design = campaign.design;
  for (std::size_t i = 0; i < design.names.size(); ++i)
    values_.push_back(
        {design.names[i], "MRIP_PARAMETER_" + design.names[i], design.values_at(point)[i].text});
}

Placeholders::Placeholders(const Campaign& campaign, Point point, Replication replication,
                           std::string_view status_file, std::span<const std::uint64_t> seeds)
    : Placeholders(campaign, point) {
  values_.push_back({"status", "MRIP_STATUS", std::string(status_file)});
  values_.push_back({"replication", "MRIP_REPLICATION", replication.string()});
  values_.push_back({"point", "MRIP_POINT", point.string()});
  for (std::size_t i = 0; i < seeds.size(); ++i)
    values_.push_back(
        {seed_name(i), replace_all(seed_name(i), "seed", "MRIP_SEED"), std::to_string(seeds[i])});
}

std::string Placeholders::fill(std::string_view text) const {
  std::string filled;
  const char* copied = text.data();
  for (const Braced& word : braced_words(text)) {
    const auto known = std::ranges::find(values_, word.name, &Named::name);
    const auto format = ValueFormat::parse(word.suffix());
    if (known == values_.end() ||
        !(word.suffix().empty() || (fills_formats_ && (format || word.suffix() == "?"))))
      continue;
    filled.append(copied, word.whole.data())
        .append(format ? format->apply(known->value) : known->value);
    copied = word.whole.data() + word.whole.size();
  }
  return filled.append(copied, text.data() + text.size());
}

Strings Placeholders::fill_command(const Strings& command) const {
  Strings arguments;
  for (const std::string& word : command) {
    arguments.push_back(fill(word));
    if (arguments.back().empty() && word.find("?}") != std::string::npos) arguments.pop_back();
  }
  return arguments;
}

Strings Placeholders::environment() const {
  Strings entries;
  for (const auto& [name, variable, value] : values_)
    entries.push_back(formatted("{}={}", variable, value));
  return entries;
}

bool Placeholders::is_reserved(std::string_view name) {
  return std::ranges::find(kReserved, name) != kReserved.end();
}

std::string seed_name(std::size_t number) {
  return number == 0 ? "seed" : formatted("seed{}", number + 1);
}

}  // namespace mrip
