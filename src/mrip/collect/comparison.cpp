#include "mrip/collect/comparison.h"

#include <algorithm>
#include <map>

#include "mrip/base/table.h"
#include "mrip/bundle/image_header.h"
#include "mrip/collect/readings.h"

namespace mrip {
namespace {

using Kind = Observation::Kind;
using PartReader = std::function<std::string(const RecordPart&)>;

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
    const Observation common{own, "", timing_of(line),
                             formatted("the line {} of {}", quote(line), file)};
    for (std::size_t i = 0; i < numbers.size(); ++i)
      observations.emplace(formatted("{} {}", key, i), common).first->second.value = numbers[i];
  }
  if (!text.empty())
    observations["the end of " + file] = {Kind::kOpaque,
                                          formatted("checksum {}", Checksum::of(text))};
}

void observe_output(const Output& output, const RecordPart& part, const PartReader& read,
                    Observations& observations) {
  const bool is_kept = is_among(output.merge, "keep command");
  const bool is_array = is_among(output.merge, "sum mean tally");
  const std::string bytes =
      is_array || (part.size > kLargestComparedText && output.merge != "stats") ? "" : read(part);
  Kind kind = is_kept ? Kind::kKept : Kind::kData;
  if (output.merge == "stats") {
    const auto readings = at_place(output.file, [&] { return ReadingParser(output).parse(bytes); });
    for (const Reading& reading : readings) {
      observations[formatted("{} in {}", quote(reading.name), output.file)] = {
          reading.is_repeated ? Kind::kLog : Kind::kResult,
          reading.fault.empty() ? formatted("{}", reading.value) : reading.fault,
          timing_of(reading.name),
          "",
          output.options.has("results"),
          !reading.fault.empty()};
    }
    if (output.options.has("results")) return;
    kind = readings.empty() ? Kind::kKept : Kind::kLog;
  }
  if (bytes.size() == part.size && bytes.find('\0') == std::string::npos)
    return observe_text(output.file, bytes, kind, observations);
  observations[output.file] = {kind == Kind::kData ? kind : Kind::kOpaque,
                               formatted("{}, checksum {}", format_size(part.size), part.checksum)};
}

Observations observe_parts(const Campaign& campaign, const std::vector<RecordPart>& parts,
                           const PartReader& read) {
  Observations observations;
  for (const Output& output : campaign.outputs) {
    auto part = std::ranges::find(parts, data_part_of(output.file), &RecordPart::name);
    if (part == parts.end()) part = std::ranges::find(parts, output.file, &RecordPart::name);
    // A final status differs from status to status even if the results do not.
    if (part != parts.end() && output.merge != "audit")
      observe_output(output, *part, read, observations);
  }
  return observations;
}

}  // namespace

Observations observe(const Campaign& campaign, const Survey::Loaded& stored) {
  return observe_parts(campaign, stored.record.parts,
                       [&](const RecordPart& part) { return stored.reader->read(part); });
}

Observations observe(const Campaign& campaign, const std::vector<Content>& contents) {
  std::vector<RecordPart> parts;
  std::ranges::transform(contents, std::back_inserter(parts), &Content::describe);
  return observe_parts(campaign, parts, [&](const RecordPart& part) {
    return std::ranges::find(contents, part.name, &Content::name)->whole();
  });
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
  std::ranges::stable_sort(
      found, {}, [](const Difference& one) { return std::pair(one.what.kind, one.what.timing); });
  // The text around the results repeats them.
  if (!found.empty() && found.front().what.kind == Kind::kResult)
    std::erase_if(found, [](const Difference& one) { return one.what.kind == Kind::kLog; });
  std::string text;
  for (const Difference& one : std::span(found).first(std::min(most, found.size())))
    text += formatted("\n  {}", one);
  return found.size() > most ? formatted("{} (and {} more)", text, found.size() - most) : text;
}

}  // namespace mrip
