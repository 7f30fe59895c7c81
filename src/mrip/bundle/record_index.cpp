#include "mrip/bundle/record_index.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "mrip/base/files/folder.h"
#include "mrip/base/numbers/bytes.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/formats/image_header.h"

namespace mrip {

RecordIndex::RecordIndex(const Bundle& bundle, RecordReader::Depth depth,
                         std::optional<Jobs> only_jobs)
    : bundle_(bundle),
      depth_(depth),
      only_jobs_(std::move(only_jobs)),
      captured_(bundle.plan().captured_files()) {
  if (bundle.contributions().empty()) sources_.push_back({bundle, Starts(bundle), nullptr});
  for (const Contribution& part : bundle.contributions())
    sources_.push_back({*part.bundle, Starts(*part.bundle), &part});
  // A damaged pack is better found before anything is submitted.
  for (const Source& source : sources_) source.starts.checksum_at({0});
  refresh();
  for (const Source& source : sources_) source.starts.forget_checksums();
}

void RecordIndex::refresh() {
  open_readers_.clear();
  for (const Source& source : sources_) {
    for (const Path& path : source.bundle.record_files()) {
      const auto job = only_jobs_ ? job_of_record_file(path) : std::nullopt;
      if (!job || only_jobs_->contains(*job)) look_at(path, source);
    }
  }
}

void RecordIndex::refresh(const Jobs& jobs) {
  open_readers_.clear();
  for (const Path& path : bundle_.record_files_of(jobs)) look_at(path, sources_.front());
}

void RecordIndex::look_at(const Path& path, const Source& source) {
  const auto [entry, is_new] =
      file_numbers_.emplace(path.string(), static_cast<std::uint32_t>(files_.size()));
  if (is_new) files_.push_back({path, &source});
  if (size_of_file(path) > files_[entry->second].size) scan(entry->second);
}

void RecordIndex::scan(std::uint32_t file) {
  FileState& state = files_[file];
  const auto note_flaw = [&](Flaw::Kind kind, const Record* record) {
    Serials& serials = state.flaws[kind];
    if (const auto serial = record != nullptr ? serial_of(*record, *state.source) : std::nullopt)
      serials.insert(*serial);
  };
  const auto take = [&](Record&& record, std::uint64_t offset) {
    const auto edition = edition_of(record, *state.source);
    if (!edition) return note_flaw(Flaw::Kind::kForeign, &record);
    if (!std::exchange(state.has_own, true)) {
      ++hosts_[record.host].jobs;
      ++backends_[record.backend].jobs;
    }
    // The edit may have mended it. Nor may it matter how far the work had come before the edit.
    if (record.kind == RecordKind::kAttempt && !record.failure.empty() &&
        *edition != state.source->bundle.plan().latest_edition())
      return;
    if (const auto serial = serial_of(record, *state.source))
      add(record, *serial, *edition, {offset, file});
  };
  RecordReader reader(state.path);
  state.size = reader.size();
  state.scanned = reader.scan(state.scanned, depth_,
                              {.sound = take, .damaged = [&](const Record* record, std::uint64_t) {
                                 note_flaw(Flaw::Kind::kCorrupt, record);
                               }});
}

std::optional<Edition> RecordIndex::edition_of(const Record& record, const Source& source) {
  const Plan& plan = source.bundle.plan();
  const Layout& layout = plan.layout;
  if (record.point.value >= layout.point_count()) return std::nullopt;
  const auto edition = plan.edition_with(record.fingerprint, record.point);
  if (!edition || (record.failure.empty() && !plan.keeps_results_of(*edition))) return std::nullopt;
  // A longer run of the same campaign has replications that this one does not ask for.
  const auto serial = layout.find(record.point, record.replication);
  return !serial || record.kind == RecordKind::kRefusal ||
                 record.status == source.starts.checksum_at(layout.position_of(*serial))
             ? edition
             : std::nullopt;
}

std::optional<Serial> RecordIndex::serial_of(const Record& record, const Source& source) const {
  const Contribution* part = source.contribution;
  if (part == nullptr) return bundle_.layout().find(record.point, record.replication);
  const auto point = part->to_whole.find(record.point);
  if (point == part->to_whole.end() || record.replication.value >= part->replications.size())
    return std::nullopt;
  return bundle_.layout().find(point->second,
                               {part->replications.begin + record.replication.value});
}

void RecordIndex::add(const Record& record, Serial serial, Edition edition, Location location) {
  if (record.kind == RecordKind::kAttempt) return add_attempt(record, serial, edition, location);
  if (record.kind == RecordKind::kRefusal) return refusals_.push_back(record.failure);
  std::vector<Location>& runs = files_[location.file].witness_runs;
  if (record.failure.empty()) runs.push_back(location);
  if (record.kind == RecordKind::kWitness && !runs.empty())
    witness_runs_.push_back({serial, std::exchange(runs, {})});
}

std::uint32_t RecordIndex::circumstance_of(const Record& record, Edition edition) {
  const RecordPart* errors = record.find(kStderr);
  const bool wrote_to_stderr = errors != nullptr && errors->size > 0;
  if (!circumstances_.empty() &&
      circumstances_.back().key() == std::tie(record.context, record.host, record.status_use,
                                              record.success.value, wrote_to_stderr, edition.value))
    return static_cast<std::uint32_t>(circumstances_.size() - 1);
  const auto [entry, is_new] =
      circumstance_numbers_.emplace(Circumstance{record.host, record.context, record.status_use,
                                                 record.success, wrote_to_stderr, edition},
                                    circumstances_.size());
  if (is_new) circumstances_.push_back(entry->first);
  return entry->second;
}

std::vector<Serials> RecordIndex::by_circumstance(const Serials& serials) const {
  std::vector<Serials> groups(circumstances_.size());
  for (const Range range : serials.ranges()) {
    for (auto serial = range.begin; serial < range.end; ++serial)
      groups[locations_.at(serial).circumstance].insert(Serial{serial});
  }
  return groups;
}

void RecordIndex::add_attempt(const Record& record, Serial serial, Edition edition,
                              Location location) {
  if (serial.value >= locations_.size()) {
    locations_.reserve(bundle_.layout().total());  // pages that are never touched take no memory
    locations_.resize(serial.value + 1);
  }
  const bool was_done = locations_[serial.value].file != Location().file;
  for (WorkDone* work : {&hosts_[record.host], &backends_[record.backend]}) {
    work->seconds += static_cast<double>(record.duration_us) * 1e-6;
    ++(record.failure.empty() ? work->done : work->failed);
  }
  if (!record.failure.empty()) {
    ++failed_attempts_[record.failure];
    if (was_done) return;
    Failure& failure = failures_[serial];
    failure.is_on_several_hosts =
        failure.is_on_several_hosts || (failure.attempts > 0 && failure.host != record.host);
    ++failure.attempts;
    if (record.finished_us() >= failure.finished_us) {
      failure = {failure.attempts,
                 record.failure,
                 record.host,
                 record.backend,
                 record.finished_us(),
                 location,
                 failure.is_on_several_hosts};
    }
    return;
  }
  if (was_done) {
    open_readers_.erase(location.file);  // it may have been opened when the file was shorter
    const Record earlier = load(serial).record;
    if (!differing_parts(earlier, record, captured_).empty()) disagreeing_.insert(serial);
    if (earlier.finished_us() <= record.finished_us()) return;
  }
  location.circumstance = circumstance_of(record, edition);
  locations_[serial.value] = location;
  done_.insert(serial);
  span_of_work_ = {std::min(span_of_work_.begin, 1000 * record.started_ms),
                   std::max(span_of_work_.end, record.finished_us())};
  failures_.erase(serial);
}

Serials RecordIndex::failed_for_good() const {
  Serials serials;
  for (const auto& [serial, failure] : failures_) {
    if (failure.attempts > bundle_.campaign().jobs.retries && !done_.empty() &&
        (failure.is_on_several_hosts || hosts_.at(failure.host).done > 0))
      serials.insert(serial);
  }
  return serials;
}

std::vector<RecordIndex::Flaw> RecordIndex::flaws() const {
  std::vector<Flaw> flaws;
  for (const FileState& state : files_) {
    for (const auto& [kind, serials] : state.flaws) flaws.push_back({kind, state.path, serials});
    if (state.scanned < state.size) flaws.push_back({Flaw::Kind::kCutShort, state.path, {}});
  }
  return flaws;
}

double RecordIndex::mean_seconds() const {
  double seconds = 0;
  std::uint64_t attempts = 0;
  for (const auto& [host, work] : hosts_) {
    seconds += work.seconds;
    attempts += work.done + work.failed;
  }
  return attempts == 0 ? 0 : seconds / static_cast<double>(attempts);
}

RecordIndex::Loaded RecordIndex::load(Location location) const {
  constexpr std::size_t kMostOpen = 64;
  if (open_readers_.size() >= kMostOpen && !open_readers_.contains(location.file))
    open_readers_.clear();
  std::shared_ptr<RecordReader>& reader = open_readers_[location.file];
  if (!reader) reader = std::make_shared<RecordReader>(files_.at(location.file).path);
  return {reader->record_at(location.offset), reader};
}

RecordIndex::Loaded RecordIndex::load(Serial serial, std::shared_ptr<RecordReader>& reader) const {
  const Location location = locations_.at(serial.value);
  const Path& path = files_.at(location.file).path;
  if (!reader || reader->file().path().native() != path.native())
    reader = std::make_shared<RecordReader>(path);
  return {reader->record_at(location.offset), reader};
}

void RecordIndex::set_foreign_files_aside() {
  for (FileState& state : files_) {
    if (state.has_own || !state.flaws.contains(Flaw::Kind::kForeign)) continue;
    Path aside = state.path.string() + ".foreign";
    if (path_exists(aside)) aside = formatted("{}.{}.foreign", state.path, unique_token());
    rename_path(state.path, aside);
    tell(Code::kForeignRecords,
         formatted("Set aside {}: its records are of another campaign.", aside));
    state = {state.path, state.source};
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
