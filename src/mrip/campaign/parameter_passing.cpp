#include "mrip/campaign/parameter_passing.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "mrip/base/text/number.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/campaign/placeholders.h"

namespace mrip {
namespace {

std::set<std::string> values_of_parameter(const Design& design, std::size_t index) {
  std::set<std::string> values;
  for (const std::vector<Value>& point : design.points) values.insert(point[index].text);
  return values;
}

/// Of each placeholder, its values, or for those that mrip counts through, the widest two.
std::map<std::string, std::set<std::string>> values_by_name(const Campaign& campaign) {
  const auto up_to = [](std::uint64_t most) {
    return std::set{std::to_string(most), std::to_string(most - (most > 0 ? 1 : 0))};
  };
  std::map<std::string, std::set<std::string>> values{
      {"status", {std::string(kStatusFileStem)}},
      {"replication", up_to(campaign.replications - 1)},
      {"point", up_to(campaign.design.points.size() - 1)}};
  for (std::size_t i = 0; campaign.seeds && i < campaign.seeds->count; ++i)
    values[seed_name(i)] = up_to(campaign.seeds->scheme.max);
  for (std::size_t i = 0; i < campaign.design.names.size(); ++i)
    values[campaign.design.names[i]] = values_of_parameter(campaign.design, i);
  return values;
}

/// Whether the simulator would get a number that is off by more than a hundredth.
bool is_distorted(const std::string& value, const std::string& written) {
  const auto meant = parse_number(value, Decimal::kPoint);
  const auto got = parse_number(trim(written), Decimal::kPoint);
  return meant && got && std::abs(got->value - meant->value) > 0.01 * std::abs(meant->value);
}

void check_format(const Mentions::Use& use, const ValueFormat& format,
                  const std::set<std::string>& values, const Entry& place) {
  // Among thousands of drawn values, some are bound to be near each other, or near zero.
  constexpr std::size_t kMostListed = 100;
  const std::string where = formatted("{}: {} in {}", place.place(), use, use.place);
  std::map<std::string, std::string> by_text;
  std::string too_wide;
  std::size_t spoilt = 0;
  std::string example;
  for (const std::string& value : values) {
    const std::string text = at_place(where, [&] { return format.apply(value); });
    if (format.width() > 0 && text.size() > format.width()) too_wide = text;
    const auto [earlier, is_new] = by_text.emplace(text, value);
    if (is_new && !is_distorted(value, text)) continue;
    ++spoilt;
    example = formatted("{}{} as {}", is_new ? "" : "both " + earlier->second + " and ", value,
                        quote(text));
  }
  if (spoilt > values.size() / kMostListed)
    throw InputError("{} would write {}; give it more digits", where, example);
  if (!too_wide.empty() && !Placeholders::is_reserved(use.name))
    tell(Code::kFormatTooNarrow,
         formatted("{} is too narrow for {}, which would shift the columns after it.", where,
                   too_wide));
}

/// Returns whether any placeholder has a format or is optional.
bool check_placeholders(const Entry& command, const Mentions& mentions, const Campaign& campaign) {
  const auto values = values_by_name(campaign);
  Strings names;
  for (const auto& [name, unused] : values) names.push_back(name);
  std::set<Mentions::Use> uses = mentions.uses();
  for (const Output& output : campaign.outputs) {
    for (const Braced& word : braced_words(output.file))
      uses.insert({std::string(word.name), std::string(word.suffix()), "an output's name"});
  }
  bool has_formats = false;
  for (const Mentions::Use& use : uses) {
    const auto format = ValueFormat::parse(use.suffix);
    if (!values.contains(use.name)) {
      // A template may be a program, whose own braces can resemble anything.
      const std::string hint = use.name.size() < 2 ? "" : suggest(use.name, names);
      if (hint.ends_with('?') && use.place == "the command" &&
          !is_among(use.name, {"seed", "print"}))
        tell(Code::kPlaceholderStays, formatted("{}: {} is no placeholder and stays as it is; {}",
                                                command.place(), use, hint));
    } else if (format || use.suffix == "?") {
      has_formats = true;
      if (format) check_format(use, *format, values.at(use.name), command);
    } else if (use.suffix.find_first_of("0123456789") != std::string::npos) {
      tell(Code::kPlaceholderStays,
           formatted("{} in {} stays as it is. A format is as in printf: {{{}:10.6f}}, {{{}:5d}}.",
                     use, use.place, use.name, use.name));
    }
  }
  return has_formats;
}

void check_arguments(const Entry& command, const Campaign& campaign) {
  if (campaign.command.front().find("?}") != std::string::npos)
    command.refuse("the program itself cannot be left out; put \"env\" before it");
  for (const std::string& word : campaign.command) {
    if (is_among(word, {">", ">>", "<", "|", "2>", "2>&1", "&&"}))
      tell(Code::kNoShell, formatted("{}: no shell reads it, so {} is a plain argument",
                                     command.place(), quote(word)));
  }
  for (std::size_t i = 0; i < campaign.design.names.size(); ++i) {
    const std::string& name = campaign.design.names[i];
    if (std::ranges::count(campaign.command, '{' + name + '}') > 0 &&
        values_of_parameter(campaign.design, i).contains(""))
      tell(Code::kEmptyArgument,
           formatted("where {0} is empty, the simulator gets an empty argument. To leave that out, "
                     "write {{{0}?}}.",
                     name));
  }
}

/// A sign that the parameter was meant to arrive, and does not; empty if there is none.
std::string likely_slip(const std::string& name, const Mentions& mentions, const Design& design) {
  for (const Mentions::Use& use : mentions.uses()) {
    if (std::ranges::count(design.names, use.name) == 0 && use.name.size() > 1 &&
        !Placeholders::is_reserved(use.name) && suggest(use.name, {name}).ends_with('?'))
      return formatted("Is {} in {} misspelt?", use, use.place);
  }
  if (const std::string file = mentions.plain_file_with(name); !file.empty())
    return formatted("{} holds {{{}}}, but only 'templates' are filled in.", quote(file), name);
  const auto is_filled_in = [&](const std::string& other) {
    return mentions.has_placeholder(other);
  };
  if (std::ranges::any_of(design.names, is_filled_in))
    return formatted("Put {{{}}} in the command or a template.", name);
  return {};
}

}  // namespace

bool is_label(const Campaign& campaign, std::size_t index) {
  const Design& design = campaign.design;
  const bool is_text =
      std::ranges::all_of(design.points, [&](const auto& point) { return point[index].is_text; });
  return design.names[index] == campaign.count_parameter ||
         (is_text && design.names.size() > 1 && design.points_differing_only_in(index).empty());
}

void settle_parameters(const Entry& top, const Mentions& mentions, Campaign& campaign) {
  Design& design = campaign.design;
  check_arguments(top.at("command"), campaign);
  campaign.environment.fills_formats = check_placeholders(top.at("command"), mentions, campaign);
  for (std::size_t i = 0; i < design.names.size(); ++i) {
    const std::string& name = design.names[i];
    if (name == campaign.count_parameter && !mentions.asks_for(name, "MRIP_PARAMETER_" + name))
      design.idle = name;
    if (values_of_parameter(design, i).size() < 2 || is_label(campaign, i) ||
        mentions.asks_for_parameter(name))
      continue;
    if (name == "replications") {
      tell(Code::kCountsUnused,
           formatted("{}: the parameter 'replications' does not set the counts. For that, write "
                     "replications = \"replications\".",
                     top.at("replications").place()));
      continue;
    }
    campaign.unasked.push_back(name);
    if (const std::string slip = likely_slip(name, mentions, design); !slip.empty())
      tell(Code::kParameterNotPassed,
           formatted("{}: nothing seems to pass {} to the simulator, so points that differ in it "
                     "would be one experiment. {} 'mrip check' tries it.",
                     top.at("parameters").place(), quote(name), slip));
  }
}

}  // namespace mrip
