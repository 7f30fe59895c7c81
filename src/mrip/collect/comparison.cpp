#include "mrip/collect/comparison.h"

#include <algorithm>
#include <map>

#include "mrip/base/text/table.h"
#include "mrip/campaign/formula.h"
#include "mrip/collect/stored_input.h"
#include "mrip/formats/format.h"
#include "mrip/formats/image_header.h"

namespace mrip {
namespace {

using Kind = Observation::Kind;

constexpr std::uint64_t kLargestComparedText = 8U << 20U;

/// Moves a line's numbers into `numbers`, and returns the rest with plain spacing.
std::string skeleton_of(std::string_view line, Strings& numbers) {
  std::string skeleton;
  while (!line.empty()) {
    const auto number = is_digit(line.front()) || line.front() == '-'
                            ? scan_number(line, Decimal::kPoint)
                            : std::nullopt;
    if (number) {
      numbers.emplace_back(number->text);
      skeleton += '#';
    } else if (!is_space(line.front())) {
      skeleton += line.front();
    }
    line.remove_prefix(number ? number->text.size() : 1);
  }
  return skeleton;
}

/// A line is known by its words and by how often they came before, so a line more or less elsewhere
/// does not shift it.
void observe_text(const std::string& file, std::string_view text, Kind kind,
                  Observations& observations) {
  constexpr std::size_t kMostObservations = 200'000;
  std::map<std::string, std::size_t> seen;
  while (!text.empty() && observations.size() < kMostObservations) {
    const std::string_view line = trim(take_line(text));
    if (line.empty()) continue;
    Strings numbers;
    const std::string skeleton = skeleton_of(line, numbers);
    const std::string key = formatted("{} {} {}", file, Checksum::of(skeleton), seen[skeleton]++);
    if (numbers.empty()) numbers.emplace_back("present");
    const Kind own = kind == Kind::kData && is_comment_line(line) ? Kind::kLog : kind;
    const Observation common{own, "", file, formatted("the line {} of {}", quote(line), file)};
    for (std::size_t i = 0; i < numbers.size(); ++i)
      observations.emplace(formatted("{} {}", key, i), common).first->second.value = numbers[i];
  }
  if (!text.empty())
    observations["the end of " + file] = {Kind::kOpaque,
                                          formatted("checksum {}", Checksum::of(text)), file};
}

/// The numbers of a file that is merged, without its header, which may hold a date. False for text.
bool observe_numbers(const Input& input, const Output& output, Observations& observations) {
  const Format& found = format_of(input, output.reading);
  const Format& format = found.is_general && output.reading.type ? raw_format : found;
  const auto add = [&](const std::string& key, const std::vector<double>& numbers) {
    const Checksum checksum =
        Checksum::of({reinterpret_cast<const char*>(numbers.data()), 8 * numbers.size()});
    observations[key] = {Kind::kData, formatted("checksum {}", checksum), output.file};
  };
  if (format.document != nullptr) {
    for (const Block& block : format.document(input, output.reading).blocks) {
      for (const DataColumn& column : block.columns) {
        if (column.role != Role::kExtra)
          add(formatted("{} in {}", quote(trim(block.name + ' ' + column.name)), output.file),
              column.numbers);
      }
    }
  } else if (format.array != nullptr) {
    add(output.file, format.array(input, output.reading).values());
  }
  return format.document != nullptr || format.array != nullptr;
}

/// The results that the campaign names outside the list of an output's results.
Strings results_named_in(const Campaign& campaign) {
  Strings names = campaign.stop.list("result");
  for (const auto* formulas : {&campaign.each, &campaign.derived}) {
    for (const DerivedResult& one : *formulas)
      std::ranges::copy(Formula(one.formula).names(), std::back_inserter(names));
  }
  for (const Output& output : campaign.outputs) {
    names.push_back(output.weight);
    std::ranges::copy(output.optional, std::back_inserter(names));
  }
  for (const auto& [name, label] : campaign.labels) names.push_back(name);
  return names;
}

void observe_output(const Output& output, const Input& input, const RecordPart& part,
                    const Strings& named, Observations& observations) {
  Kind kind = output.is_opaque() ? Kind::kKept : Kind::kData;
  // What will be converted is compared as it is.
  if (output.merge == Merge::kStats && output.convert.empty()) {
    const auto readings = results_in(input, output).readings;
    for (const Reading& reading : readings) {
      observations[key_of_result(output, reading.name)] = {
          reading.is_repeated ? Kind::kLog : Kind::kResult,
          reading.fault.empty() ? formatted("{}", reading.value) : reading.fault,
          output.file,
          "",
          output.reading.names_results() ||
              std::ranges::count(named, reading.name) +
                      std::ranges::count(named, output.file + ':' + reading.name) >
                  0,
          !reading.fault.empty()};
    }
    for (const std::string& name : output.listed_results()) {
      if (!output.is_optional(name))
        observations.try_emplace(
            key_of_result(output, name),
            Observation{Kind::kResult, "it is not there; 'mrip inspect' shows what is", output.file,
                        "", true, true});
    }
    if (output.reading.names_results()) return;
    kind = readings.empty() ? Kind::kKept : Kind::kLog;
  } else if (output.kind().gives == MergeKind::Gives::kFile && output.convert.empty() &&
             observe_numbers(input, output, observations)) {
    return;
  }
  const bool is_text = output.merge != Merge::kTally && part.name == output.file &&
                       part.size <= kLargestComparedText &&
                       input.text_head().find('\0') == std::string_view::npos;
  if (is_text) return observe_text(output.file, input.text(), kind, observations);
  observations[output.file] = {kind == Kind::kData ? kind : Kind::kOpaque,
                               formatted("{}, checksum {}", format_size(part.size), part.checksum),
                               output.file};
}

template <class Stored>
Observations observe_parts(const Campaign& campaign, const std::vector<RecordPart>& parts,
                           const Stored& stored) {
  const Strings named = results_named_in(campaign);
  Observations observations;
  for (const Output& output : campaign.outputs) {
    auto part = std::ranges::find(parts, data_part_of(output.file), &RecordPart::name);
    if (part == parts.end()) part = std::ranges::find(parts, output.file, &RecordPart::name);
    // A final status differs from status to status even if the results do not.
    if (part != parts.end() && output.merge != Merge::kAudit)
      at_place(output.file, [&] {
        observe_output(output, input_of(stored, output.file), *part, named, observations);
      });
  }
  return observations;
}

}  // namespace

std::string key_of_result(const Output& output, const std::string& name) {
  return formatted("'{}' in {}", name, output.file);
}

Observations observe(const Campaign& campaign, const RecordIndex::Loaded& stored) {
  return observe_parts(campaign, stored.record.parts, stored);
}

Observations observe(const Campaign& campaign, const std::vector<Content>& contents) {
  std::vector<RecordPart> parts;
  std::ranges::transform(contents, std::back_inserter(parts), &Content::describe);
  return observe_parts(campaign, parts, contents);
}

std::string Difference::string() const {
  return formatted("{}: {}, then {}", name(), first, second);
}

std::vector<Difference> differences(const Observations& first, const Observations& second) {
  std::vector<Difference> found;
  for (const auto& [key, one] : first) {
    const auto other = second.find(key);
    if (other == second.end() || other->second.value != one.value)
      found.push_back(
          {key, one, one.value, other == second.end() ? "absent" : other->second.value});
  }
  for (const auto& [key, other] : second) {
    if (!first.contains(key)) found.push_back({key, other, "absent", other.value});
  }
  return found;
}

std::string list_differences(std::vector<Difference> found, std::size_t most) {
  std::ranges::stable_sort(found, {}, [](const Difference& one) {
    return std::pair(one.what.kind, !one.what.is_named);
  });
  // The text around the results repeats them.
  if (!found.empty() && found.front().what.kind == Kind::kResult)
    std::erase_if(found, [](const Difference& one) { return one.what.kind == Kind::kLog; });
  std::string text;
  for (const Difference& one : std::span(found).first(std::min(most, found.size())))
    text += formatted("\n  {}", one);
  return found.size() > most ? formatted("{} (and {} more)", text, found.size() - most) : text;
}

}  // namespace mrip
