#include "mrip/campaign/output.h"

#include <algorithm>
#include <array>

#include "mrip/campaign/placeholders.h"

namespace mrip {
namespace {

constexpr std::array kMergeKinds{
#define MRIP_MERGE(value, name, gives, maker, ...) \
  MergeKind{Merge::value, name, MergeKind::Gives::gives, {__VA_ARGS__}},
#include "mrip/campaign/merges.inc"
#undef MRIP_MERGE
};

ReadOptions read_options_in(const Settings& settings) {
  ReadOptions options{.format = settings.text("format"),
                      .results = settings.list("results"),
                      .skip = settings.count("skip", 0),
                      .datasets = settings.list("datasets"),
                      .is_big_endian = settings.text("byte_order") == "big"};
  if (settings.has("repeated")) options.repeated = kRepeated.parse(settings.text("repeated"));
  if (settings.has("decimal"))
    options.decimal = settings.text("decimal") == "comma" ? Decimal::kComma : Decimal::kPoint;
  if (settings.has("table")) options.table = TableChoice::parse(settings.text("table"));
  if (settings.has("type")) options.type = ElementType::parse(settings.text("type"));
  for (const std::string& size : settings.list("shape"))
    options.shape.push_back(parse_unsigned(size).value_or(0));
  const Strings patterns = settings.list("patterns");  // each after its name
  for (std::size_t i = 0; i + 1 < patterns.size(); i += 2) {
    if (options.patterns.emplace_back(patterns[i], Pattern(patterns[i + 1])).second.groups() == 0)
      throw InputError(
          R"(the pattern of {} needs parentheses around the number, as in 'dose: (\S+)')",
          quote(patterns[i]));
  }
  return options;
}

std::optional<Binning> binning_in(const Settings& settings) {
  if (!settings.has("bins") && !settings.has("range") && !settings.has("column"))
    return std::nullopt;
  const Strings range = settings.list("range");
  const auto end = [&](std::size_t i) {
    return range.size() == 2 ? parse_number(range[i], Decimal::kPoint).value_or(Number()).value : 0;
  };
  if (!settings.has("bins") || end(0) >= end(1))
    throw InputError("to sort values into bins, give both bins = N and range = [low, high]");
  return Binning{settings.text("column"), settings.count("bins", 1), end(0), end(1)};
}

}  // namespace

const MergeKind& MergeKind::of(Merge merge) {
  return kMergeKinds.at(static_cast<std::size_t>(merge));
}

const MergeKind& MergeKind::named(std::string_view name) {
  Strings names;
  for (const MergeKind& kind : kMergeKinds) {
    if (kind.name == name) return kind;
    names.emplace_back(kind.name);
  }
  throw InputError("unknown way to merge {}; {}", quote(name), suggest(name, names));
}

Output::Output(std::string name, Merge kind, Settings settings)
    : file(std::move(name)),
      merge(kind),
      written(std::move(settings)),
      reading(read_options_in(written)),
      optional(written.list("optional")),
      weight(written.text("weight")),
      binning(binning_in(written)),
      has_header(written.text("header") != "false"),
      command(written.list("command")),
      batch(written.count("batch", 200)),
      convert(written.list("convert")) {
  for (const std::string& result : reading.names_results() ? optional : Strings()) {
    if (std::ranges::count(listed_results(), result) == 0) reading.results.push_back(result);
  }
  if (written.has("output_type")) output_type = ElementType::parse(written.text("output_type"));
  if (written.has("keys")) keys = written.list("keys");
  if (written.has("values")) values = written.list("values");
  if (written.has("events")) events = written.real("events", 0);
  if (written.has("events") && events == 0) weight = written.text("events");
}

Strings Output::listed_results() const {
  Strings names = reading.results;
  for (const auto& [name, pattern] : reading.patterns) {
    if (!reading.lists(name)) names.push_back(name);
  }
  return names;
}

std::string Output::read_name() const {
  if (convert.empty()) return file;
  const std::string extension =
      !reading.format.empty() ? reading.format : (reading.type ? "raw" : "txt");
  return Path(file).replace_extension("converted." + extension).string();
}

std::string Output::merged_name() const {
  std::string name = read_name();
  for (const Braced& word : braced_words(file)) name = replace_all(name, word.whole, word.name);
  name = replace_all(replace_all(name, ".*.", "."), "*", "all");
  std::ranges::replace(name, '?', '_');
  return replace_all(replace_all(name, "{", ""), "}", "");
}

}  // namespace mrip
