#include "mrip/collect/comparison.h"

#include <algorithm>
#include <array>
#include <map>

#include "mrip/bundle/image_header.h"
#include "mrip/collect/readings.h"

namespace mrip {

std::vector<Observation> observe(const Campaign& campaign, const std::vector<RecordPart>& parts,
                                 const std::function<std::string(const RecordPart&)>& read) {
  std::vector<Observation> observations;
  for (const Output& output : campaign.outputs) {
    auto part = std::ranges::find(parts, data_part_of(output.file), &RecordPart::name);
    if (part == parts.end()) part = std::ranges::find(parts, output.file, &RecordPart::name);
    // A final status differs from status to status even if the results do not.
    if (part == parts.end() || output.merge == "audit") continue;
    std::vector<Reading> readings;
    if (output.merge == "stats") {
      readings = at_place(output.file, [&] { return ReadingParser(output).parse(read(*part)); });
      std::erase_if(readings, [](const Reading& reading) { return reading.is_repeated; });
    }
    for (const Reading& reading : readings) {
      observations.push_back(
          {formatted("{} in {}", quote(reading.name), output.file),
           reading.fault.empty() ? formatted("{}", reading.value) : reading.fault,
           !reading.fault.empty()});
    }
    if (readings.empty())
      observations.push_back(
          {output.file, formatted("{}, checksum {}", format_size(part->size), part->checksum)});
  }
  return observations;
}

std::vector<Observation> observe(const Campaign& campaign, const std::vector<Content>& contents) {
  std::vector<RecordPart> parts;
  std::ranges::transform(contents, std::back_inserter(parts), &Content::describe);
  return observe(campaign, parts, [&](const RecordPart& part) {
    return std::ranges::find(contents, part.name, &Content::name)->whole();
  });
}

Strings differences(const std::vector<Observation>& first, const std::vector<Observation>& second) {
  std::map<std::string, std::array<std::string, 2>> values;
  const std::array<std::string, 2> absent{"absent", "absent"};
  for (const Observation& one : first)
    values.try_emplace(one.what, absent).first->second[0] = one.value;
  for (const Observation& one : second)
    values.try_emplace(one.what, absent).first->second[1] = one.value;
  Strings lines;
  for (const auto& [what, pair] : values) {
    if (pair[0] != pair[1]) lines.push_back(formatted("{}: {}, then {}", what, pair[0], pair[1]));
  }
  return lines;
}

}  // namespace mrip
