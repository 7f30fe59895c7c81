#include "mrip/bundle/survey.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "mrip/base/bytes.h"
#include "mrip/base/folder.h"
#include "mrip/formats/image_header.h"

namespace mrip {

Survey::Survey(const Bundle& bundle, RecordReader::Depth depth,
               std::optional<std::uint64_t> only_job)
    : bundle_(bundle),
      depth_(depth),
      only_job_(only_job),
      captured_(bundle.plan().captured_files()),
      starts_(bundle) {
  starts_.checksum_at(0);  // a damaged pack is better found before anything is submitted
  refresh();
}

void Survey::refresh() {
  open_readers_.clear();
  for (const Path& path : bundle_.record_files()) {
    if (only_job_ && job_of_record_file(path).value_or(*only_job_) != *only_job_) continue;
    const auto [entry, is_new] =
        file_numbers_.emplace(path.string(), static_cast<std::uint32_t>(files_.size()));
    if (is_new) files_.push_back({path});
    if (size_of_file(path) > files_[entry->second].size) scan(entry->second);
  }
}

void Survey::scan(std::uint32_t file) {
  FileState& state = files_[file];
  const auto note_flaw = [&](Flaw::Kind kind, const Record* record) {
    RangeSet& serials = state.flaws[kind];
    const Layout& layout = bundle_.layout();
    if (record != nullptr && record->point < layout.points &&
        record->replication < layout.replications) {
      serials.insert(layout.serial(record->point, record->replication));
    }
  };
  RecordReader reader(state.path);
  state.size = reader.size();
  state.scanned =
      reader.scan(state.scanned, depth_,
                  {.sound =
                       [&](Record&& record, std::uint64_t offset) {
                         if (!is_own(record)) return note_flaw(Flaw::Kind::kForeign, &record);
                         if (!std::exchange(state.has_own, true)) ++hosts_[record.host].jobs;
                         add(record, {offset, file});
                       },
                   .damaged = [&](const Record* record,
                                  std::uint64_t) { note_flaw(Flaw::Kind::kCorrupt, record); }});
}

bool Survey::is_own(const Record& record) const {
  const Layout& layout = bundle_.layout();
  if (record.fingerprint != bundle_.plan().fingerprint || record.point >= layout.points)
    return false;
  // A longer run of the same campaign has replications that this one does not ask for.
  if (record.replication >= layout.replications) return true;
  const std::uint64_t serial = layout.serial(record.point, record.replication);
  return record.kind == RecordKind::kRefusal ||
         record.status == starts_.checksum_at(layout.position_of(serial));
}

void Survey::add(const Record& record, Location location) {
  if (record.replication >= bundle_.layout().replications) return;
  const std::uint64_t serial = bundle_.layout().serial(record.point, record.replication);
  if (record.kind == RecordKind::kAttempt) return add_attempt(record, serial, location);
  if (record.kind == RecordKind::kRefusal) return refusals_.push_back(record.failure);
  std::vector<Location>& runs = files_[location.file].witness_runs;
  if (record.failure.empty()) runs.push_back(location);
  if (record.kind == RecordKind::kWitness && !runs.empty())
    testimonies_.push_back({serial, std::exchange(runs, {})});
}

std::uint32_t Survey::circumstance_of(const Record& record) {
  const RecordPart* errors = record.find(kStderr);
  const bool wrote_to_stderr = errors != nullptr && errors->size > 0;
  if (!circumstances_.empty() &&
      circumstances_.back().key() == std::tie(record.context, record.host, record.status_use,
                                              record.success.value, wrote_to_stderr))
    return static_cast<std::uint32_t>(circumstances_.size() - 1);
  const auto [entry, is_new] = circumstance_numbers_.emplace(
      Circumstance{record.host, record.context, record.status_use, record.success, wrote_to_stderr},
      circumstances_.size());
  if (is_new) circumstances_.push_back(entry->first);
  return entry->second;
}

std::vector<RangeSet> Survey::by_circumstance(const RangeSet& serials) const {
  std::vector<RangeSet> groups(circumstances_.size());
  for (const Range range : serials.ranges()) {
    for (auto serial = range.begin; serial < range.end; ++serial)
      groups[locations_.at(serial).circumstance].insert(serial);
  }
  return groups;
}

void Survey::add_attempt(const Record& record, std::uint64_t serial, Location location) {
  if (serial >= locations_.size()) {
    locations_.reserve(bundle_.layout().total());  // pages that are never touched take no memory
    locations_.resize(serial + 1);
  }
  const bool was_done = locations_[serial].file != Location().file;
  HostWork& work = hosts_[record.host];
  work.seconds += static_cast<double>(record.duration_us) * 1e-6;

  if (!record.failure.empty()) {
    ++work.failed;
    ++failed_attempts_[record.failure];
    if (was_done) return;
    Failure& failure = failures_[serial];
    ++failure.attempts;
    if (record.finished_us() >= failure.finished_us) {
      failure = {failure.attempts, record.failure, record.host, record.finished_us(), location};
    }
    return;
  }
  ++work.done;
  if (was_done) {
    open_readers_.erase(location.file);  // it may have been opened when the file was shorter
    const Record earlier = load(serial).record;
    if (!differing_parts(earlier, record, captured_).empty()) disagreeing_.insert(serial);
    if (earlier.finished_us() <= record.finished_us()) return;
  }
  location.circumstance = circumstance_of(record);
  locations_[serial] = location;
  done_.insert(serial);
  failures_.erase(serial);
}

std::vector<Survey::Flaw> Survey::flaws() const {
  std::vector<Flaw> flaws;
  for (const FileState& state : files_) {
    for (const auto& [kind, serials] : state.flaws) flaws.push_back({kind, state.path, serials});
    if (state.scanned < state.size) flaws.push_back({Flaw::Kind::kCutShort, state.path, {}});
  }
  return flaws;
}

double Survey::mean_seconds() const {
  double seconds = 0;
  std::uint64_t attempts = 0;
  for (const auto& [host, work] : hosts_) {
    seconds += work.seconds;
    attempts += work.done + work.failed;
  }
  return attempts == 0 ? 0 : seconds / static_cast<double>(attempts);
}

Survey::Loaded Survey::load(Location location) const {
  constexpr std::size_t kMostOpen = 64;
  if (open_readers_.size() >= kMostOpen && !open_readers_.contains(location.file))
    open_readers_.clear();
  std::shared_ptr<RecordReader>& reader = open_readers_[location.file];
  if (!reader) reader = std::make_shared<RecordReader>(files_.at(location.file).path);
  return {reader->record_at(location.offset), reader};
}

Survey::Loaded Survey::load(std::uint64_t serial, std::shared_ptr<RecordReader>& reader) const {
  const Location location = locations_.at(serial);
  const Path& path = files_.at(location.file).path;
  if (!reader || reader->file().path().native() != path.native())
    reader = std::make_shared<RecordReader>(path);
  return {reader->record_at(location.offset), reader};
}

void Survey::set_foreign_files_aside() {
  for (FileState& state : files_) {
    if (state.has_own || !state.flaws.contains(Flaw::Kind::kForeign)) continue;
    Path aside = state.path.string() + ".foreign";
    if (path_exists(aside)) aside = formatted("{}.{}.foreign", state.path, unique_token());
    rename_path(state.path, aside);
    note(formatted("Set aside {}: its records are of another campaign.", aside));
    state = {state.path};
  }
}

Checksum checksum_of_outputs(const std::vector<RecordPart>& parts, const Strings& files) {
  std::string checksums;
  for (const std::string& file : files) {
    // An image's header may have a date in it.
    auto part = std::ranges::find(parts, data_part_of(file), &RecordPart::name);
    if (part == parts.end()) part = std::ranges::find(parts, file, &RecordPart::name);
    put(checksums, part == parts.end() ? 0 : part->checksum.value);
  }
  return Checksum::of(checksums);
}

Strings differing_parts(const Record& a, const Record& b, const Strings& files) {
  Strings differing;
  for (const std::string& file : files) {
    if (checksum_of_outputs(a.parts, {file}) != checksum_of_outputs(b.parts, {file}))
      differing.push_back(file);
  }
  return differing;
}

}  // namespace mrip
