#include "mrip/collect/problems.h"

#include <algorithm>

namespace mrip {
namespace {

constexpr std::size_t kMostLines = 10;

void cut_short(Strings& lines, std::string_view noun) {
  if (lines.size() <= kMostLines) return;
  const std::size_t more = lines.size() - kMostLines;
  lines.resize(kMostLines);
  lines.push_back(formatted("and {} more", counted(more, noun)));
}

std::string last_words_of(const RecordIndex& records, const RecordIndex::Failure& failure) {
  const auto [record, reader] = records.load(failure.location);
  for (const std::string_view stream : {kStderr, kStdout}) {
    const RecordPart* part = record.find(stream);
    if (part == nullptr || part->size == 0) continue;
    try {
      return last_lines(without_backtrace(reader->read(*part)), 5, "");
    } catch (const DamagedPart& damage) {
      return damage.what();
    }
  }
  return {};
}

/// The last line without its digits, which often just count the replications.
std::string gist_of(std::string_view tail) {
  std::string gist(tail.substr(tail.rfind('\n') + 1));
  std::erase_if(gist, is_digit);
  return gist;
}

}  // namespace

std::string without_backtrace(std::string_view text) {
  std::string rest;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    const bool is_frame = line.starts_with('#') && line.find(" 0x") < 6;
    if (!is_frame && !line.starts_with("\tat ") && !trim(line).empty())
      rest += formatted("{}\n", line);
  }
  return rest;
}

void Problems::add(Serial serial, const std::string& kind, const std::string& detail) {
  Kind& known = kinds_[kind];
  if (known.serials.empty() || serial < known.serials.front()) known.detail = detail;
  known.serials.insert(serial);
}

void Problems::add(const Problems& other, const Serials& only) {
  for (const auto& [name, kind] : other.kinds_) {
    const Serials serials = kind.serials.within(only);
    if (!serials.empty())
      kinds_.try_emplace(name, Kind{{}, kind.detail}).first->second.serials.insert(serials);
  }
}

Serials Problems::serials() const {
  Serials all;
  for (const auto& [name, kind] : kinds_) all.insert(kind.serials);
  return all;
}

Strings Problems::describe(const Layout& layout) const {
  Strings lines;
  for (const auto& [name, kind] : kinds_) {
    std::string& line =
        lines.emplace_back(formatted("{}: {}", layout.describe(kind.serials), name));
    if (!kind.detail.empty())
      line += formatted("{}{}", kind.serials.size() > 1 ? "; in the first, " : ": ", kind.detail);
  }
  cut_short(lines, "problem");
  return lines;
}

std::vector<FailureGroup> group_failures(const RecordIndex& records, const Serials& serials) {
  std::map<std::pair<std::string, std::string>, FailureGroup> groups;
  for (const auto& [serial, failure] : records.failures()) {
    if (!serials.contains(serial)) continue;
    const std::string tail = last_words_of(records, failure);
    groups.try_emplace({failure.cause, gist_of(tail)}, FailureGroup{failure.cause, {}, tail})
        .first->second.serials.insert(serial);
  }
  std::vector<FailureGroup> sorted;
  sorted.reserve(groups.size());
  for (auto& [key, group] : groups) sorted.push_back(std::move(group));
  std::ranges::stable_sort(sorted, std::greater(),
                           [](const FailureGroup& group) { return group.serials.size(); });
  return sorted;
}

Strings describe_failures(const RecordIndex& records, const Serials& serials) {
  Strings lines;
  for (const FailureGroup& group : group_failures(records, serials)) {
    lines.push_back(formatted(
        "{} failed: {}{}{}", records.bundle().layout().describe(group.serials), group.cause,
        group.stderr_tail.empty() ? "" : "\n", last_lines(group.stderr_tail, 5, "    | ")));
  }
  cut_short(lines, "cause");
  return lines;
}

Strings describe_flaws(const RecordIndex& records,
                       const std::function<bool(const Serials&)>& lacks_any_of) {
  const Bundle& bundle = records.bundle();
  Strings lines;
  for (const auto& [kind, file, serials] : records.flaws()) {
    const std::string of =
        serials.empty() ? "" : formatted(" ({})", bundle.layout().describe(serials));
    if (kind == RecordIndex::Flaw::Kind::kForeign) {
      lines.push_back(
          formatted("{} has foreign records{}, of another campaign or other statuses; remove it",
                    bundle.relative(file), of));
      continue;
    }
    const auto job = bundle.contributions().empty() ? job_of_record_file(file) : std::nullopt;
    if (!lacks_any_of(job ? bundle.layout().serials_of(*job)
                          : Serials({0, bundle.layout().total()})))
      continue;
    lines.push_back(formatted(
        "{} {}{}", bundle.relative(file),
        kind == RecordIndex::Flaw::Kind::kCorrupt ? "has corrupt records" : "is cut short", of));
  }
  cut_short(lines, "file");
  return lines;
}

}  // namespace mrip
