#include "mrip/worker/replication.h"

#include <poll.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "mrip/base/system/host.h"
#include "mrip/campaign/output_names.h"
#include "mrip/formats/companions.h"
#include "mrip/formats/compression.h"
#include "mrip/formats/image_header.h"
#include "mrip/worker/descendants.h"
#include "mrip/worker/leftovers.h"

namespace mrip {
namespace {

/// Between SIGTERM and SIGKILL. Schedulers give the worker itself little more.
constexpr Seconds kGrace{1};

bool may_span_nodes(const Campaign& campaign) {
  return starts_ranks(campaign.command) || campaign.jobs.cpus > 1;
}

Success rule_of(const std::optional<Proof>& proof) {
  return proof ? Success{.require = proof->require, .forbid = proof->forbid} : Success();
}

/// A simulator's stdout and stderr.
class StandardStreams {
 public:
  using Sink = std::function<void(std::size_t stream, std::string_view bytes)>;
  explicit StandardStreams(Sink sink) : sink_(std::move(sink)) {}

  const File& writer(std::size_t stream) const { return pipes_.at(stream).writer; }

  /// The writing ends stay open here, so the only wake-ups are for data and for a child's end.
  void wait(Seconds timeout) {
    std::array ready{pollfd{pipes_[0].reader.descriptor(), POLLIN, 0},
                     pollfd{pipes_[1].reader.descriptor(), POLLIN, 0}};
    wait_for_events(ready, timeout);
  }

  void pass_on() {
    for (std::size_t stream = 0; stream < pipes_.size(); ++stream)
      drain(pipes_.at(stream).reader, [&](std::string_view bytes) { sink_(stream, bytes); });
  }

 private:
  std::array<Pipe, 2> pipes_;
  Sink sink_;
};

/// Keeps a file, and if it is an image's header, the data that it names. Returns why not, if so.
std::string keep_file(const std::string& name, const Path& path, const Path& working_folder,
                      std::vector<Content>& contents) {
  contents.push_back({name, File::open(path), ""});
  if (!is_image_header(name)) return {};
  const std::string start = contents.back().file.read_at(0, kMaxImageHeaderSize);
  const std::string data =
      ImageHeader(is_gzip(start) ? inflate_start(start, kMaxImageHeaderSize) : start).data_file();
  if (data.empty()) return {};
  // The header should name it from its own folder, but GATE names it from the working folder.
  const std::array places{path.parent_path() / data, working_folder / data,
                          path.parent_path() / Path(data).filename()};
  const auto* const found = std::ranges::find_if(places, is_plain_file);
  if (found == places.end())
    return formatted("did not write {}, which {} names", quote(data), quote(name));
  contents.push_back({data_part_of(name), File::open(*found), ""});
  return {};
}

/// A name with wildcards must fit exactly one file that the simulator wrote. Returns why not, if
/// so.
std::string find_output(const Path& folder, const std::string& name, Path& path) {
  path = folder / name;
  if (is_plain_file(path)) return {};
  std::vector<Path> matches =
      has_wildcards(name) ? find_matches(folder, name) : std::vector<Path>();
  std::erase_if(matches, [](const Path& match) {
    return match.filename().string().starts_with(kStatusFileStem);
  });
  if (matches.size() == 1) path = matches.front();
  return matches.size() > 1
             ? formatted("wrote {}, such as {} and {}, that match", counted(matches.size(), "file"),
                         quote(matches[0].filename().string()),
                         quote(matches[1].filename().string()))
             : (matches.empty() ? "did not write" : "");
}

}  // namespace

ReplicationRunner::ReplicationRunner(const Bundle& bundle, const Path& scratch, std::string host)
    : bundle_(bundle),
      inputs_(bundle),
      starts_(bundle),
      status_writer_(find_status_writer(bundle.campaign().streams.series.generator,
                                        bundle.campaign().streams.format)),
      status_file_(
          formatted("{}{}", kStatusFileStem,
                    bundle.campaign().streams.has_statuses ? status_writer_.extension : "txt")),
      captured_(bundle.plan().captured_files()),
      environment_(bundle.campaign()),
      host_(std::move(host)),
      watcher_(bundle.campaign(), host_),
      context_{{}, MRIP_VERSION, system_description()},
      judge_(bundle.campaign().success),
      proof_judge_(rule_of(bundle.campaign().proof)),
      scratch_(scratch),
      temporary_root_(can_write_into(system_temporary_folder()) ? system_temporary_folder()
                                                                : scratch_.path()),
      working_folder_(scratch_.path(), may_span_nodes(bundle.campaign())),
      temporary_folder_(absolute_path(temporary_root_.path()), false) {
  if (bundle.campaign().streams.has_statuses)
    open_watch_.emplace(scratch_.path(), may_span_nodes(bundle.campaign()));
  adopt_orphans();
}

void ReplicationRunner::echo_to(ByteSink output, ByteSink errors) {
  echo_output_ = std::move(output);
  echo_errors_ = std::move(errors);
}

std::optional<Outcome> ReplicationRunner::run(Serial serial, Position position) {
  const Start start = starts_.at(position);
  Outcome outcome;
  Record& record = outcome.record;
  record.point = bundle_.layout().point_of(serial);
  record.fingerprint = bundle_.plan().fingerprint_at(record.point);
  record.replication = bundle_.layout().replication_of(serial);
  record.status = start.checksum;
  record.success = checksum_of(bundle_.campaign().success);
  record.host = host_;

  working_folder_.renew(serial.string());
  temporary_folder_.renew("tmp");
  const Placeholders placeholders(bundle_.campaign(), record.point, record.replication,
                                  status_file_, start.seeds);
  context_.files = watcher_.look(record.point, placeholders);
  inputs_.place(working_folder(), placeholders);
  write_status(start);

  Capture output = capture_for(kStdout);
  Capture errors = capture_for(kStderr);
  record.started_ms = wall_clock_ms();
  const auto began = Clock::now();
  DiskWatch disk(scratch_.path());
  execute(placeholders, output, errors, disk, record);
  record.context = context_.encode();
  if (open_watch_) record.status_use = open_watch_->finish();
  record.duration_us =
      static_cast<std::uint64_t>((Clock::now() - began) / std::chrono::microseconds(1));
  // A simulator that was told to stop may print half a result and still exit with 0.
  if (stop_requested()) return std::nullopt;
  inputs_.require_unchanged();
  watcher_.confirm(context_.files);

  if (record.failure.empty()) record.failure = collect_files(placeholders, outcome.contents);
  if (!record.failure.empty()) outcome.contents.clear();
  if (record.failure.empty()) {
    working_folder_.allow_reuse();
    temporary_folder_.allow_reuse();
  }
  if (!outcome.contents.empty()) disk.require_room();
  for (Capture* stream : {&output, &errors}) {
    if (stream->size() == 0 && !stream->keeps_all()) continue;
    outcome.contents.push_back(record.failure.empty() ? stream->take() : stream->excerpt());
  }
  return outcome;
}

void ReplicationRunner::write_status(const Start& start) {
  File file = File::create(working_folder() / status_file_);
  // A program that expects a status then fails on the seeds, instead of using its default stream.
  std::string seeds;
  for (const std::uint64_t seed : start.seeds) seeds += formatted("{}\n", seed);
  file.write(start.status ? status_writer_.write(*start.status) : seeds);
  file.close();
  if (open_watch_) open_watch_->begin(file.path());
}

Command ReplicationRunner::command_for(const Placeholders& placeholders) {
  return {
      .arguments = placeholders.fill_command(bundle_.campaign().command),
      .folder = working_folder(),
      .environment = environment_.entries(placeholders, working_folder(), temporary_folder_.path()),
      .program = watcher_.program(placeholders),
      .spares_group = true};
}

std::vector<Path> ReplicationRunner::output_files(const Placeholders& placeholders) const {
  std::vector<Content> contents;
  collect_files(placeholders, contents);
  std::vector<Path> files;
  files.reserve(contents.size());
  for (const Content& content : contents) files.push_back(content.file.path());
  return files;
}

namespace {

using Captures = std::array<Capture*, 2>;

bool is_above(const Captures& captures, std::uint64_t limit) {
  return std::ranges::any_of(
      captures, [&](const Capture* one) { return one->keeps_all() && one->size() > limit; });
}

std::uint64_t merged_size(const Captures& captures) {
  std::uint64_t size = 0;
  for (const Capture* one : captures) size += one->keeps_all() ? one->size() : 0;
  return size;
}

std::vector<Path> merged_streams(const Captures& captures, StandardStreams& streams) {
  std::vector<Path> paths;
  for (std::size_t stream = 0; stream < captures.size(); ++stream) {
    if (captures.at(stream)->keeps_all())
      paths.emplace_back(formatted("/proc/self/fd/{}", streams.writer(stream).descriptor()));
  }
  return paths;
}

}  // namespace

void ReplicationRunner::execute(const Placeholders& placeholders, Capture& output, Capture& errors,
                                DiskWatch& disk, Record& record) {
  const std::array captures{&output, &errors};
  StandardStreams streams([&](std::size_t stream, std::string_view bytes) {
    captures.at(stream)->add(bytes);
    judge_.add(stream, bytes);
    proof_judge_.add(stream, bytes);
    if (const ByteSink& echo = stream == 0 ? echo_output_ : echo_errors_) echo(bytes);
  });
  std::string& failure = record.failure;
  const JobSettings& limits = bundle_.campaign().jobs;
  Command command = command_for(placeholders);
  command.output = &streams.writer(0);
  command.errors = &streams.writer(1);
  std::optional<Process> process;
  try {
    process.emplace(command);
  } catch (const Error& error) {
    failure = error.what();
    return;
  }

  const auto deadline = Clock::now() + Seconds(limits.timeout > 0 ? limits.timeout : 1e9);
  const auto pass_on = [&] {
    streams.pass_on();
    if (is_above(captures, limits.max_stdout))
      failure = formatted("printed more than {} (jobs.max_stdout)", format_size(limits.max_stdout));
  };
  const auto attend = [&](Seconds most, const auto& has_ended) {
    streams.wait(std::min<Seconds>(deadline - Clock::now(), most));
    disk.look();
    chore_();
    const bool ended = has_ended();
    if (!ended && (stop_requested() || Clock::now() >= deadline))
      failure = formatted("timed out after {}", format_duration(limits.timeout));
    pass_on();
    return !ended && failure.empty();
  };
  while (attend(DiskWatch::kInterval, [&] { return process->poll().has_value(); })) continue;
  const ExitStatus status = process->stop(kGrace);

  context_.left_processes = false;
  if (failure.empty() && status.signal == 0 && limits.linger > 0 && has_children()) {
    Leftovers leftovers{.streams = merged_streams(captures, streams),
                        .files = [&] { return output_files(placeholders); },
                        .attend =
                            [&](Seconds most) {
                              const bool goes_on = attend(most, [] { return !has_children(); });
                              return goes_on ? std::optional(merged_size(captures)) : std::nullopt;
                            }};
    const bool has_failed =
        std::ranges::count(bundle_.campaign().success.exit_codes, status.code) == 0;
    // After a failure, only its last words are worth waiting for.
    const Leftovers::Verdict verdict = leftovers.wait(has_failed ? kGrace : Seconds(limits.linger));
    if (failure.empty() && !has_failed) failure = verdict.failure;
    context_.left_processes = verdict.is_doubtful;
  }
  end_all_children();
  // A child may have written, and ended, since the simulator did.
  if (failure.empty()) pass_on();
  context_.gave_proof = proof_judge_.verdict(0).empty() && bundle_.campaign().proof &&
                        bundle_.campaign().proof->is_needed();
  record.exit_code = static_cast<std::uint8_t>(status.code);
  const std::string verdict = judge_.verdict(status.code);
  if (failure.empty()) failure = status.signal != 0 ? status.string() : verdict;
  // A scheduler signals a job's processes one by one; ours may be just about to come.
  if (status.signal == SIGTERM || status.signal == SIGKILL) pause_for(Seconds(0.1));
}

std::string ReplicationRunner::collect_files(const Placeholders& placeholders,
                                             std::vector<Content>& contents) const {
  // Without its folder it had no status, and some generators then fall back on a default seed.
  if (!is_folder(working_folder())) return "its working folder was removed while it ran";
  for (const std::string& name : captured_) {
    if (name == kStdout || name == kStderr) continue;
    Path path;
    if (const std::string fault = find_output(working_folder(), placeholders.fill(name), path);
        !fault.empty())
      return formatted("{} its output {}", fault, quote(name));
    if (std::string fault = keep_file(name, path, working_folder(), contents); !fault.empty())
      return fault;
    const auto& outputs = bundle_.campaign().outputs;
    const bool is_pooled = std::ranges::any_of(outputs, [&](const Output& output) {
      return output.file == name && output.merge == Merge::kPool;
    });
    const Strings names = companions_of(name, is_pooled);
    const Strings paths = companions_of(path.string(), is_pooled);
    for (std::size_t i = 0; i < names.size() && names.size() == paths.size(); ++i) {
      const bool is_kept = std::ranges::count(captured_, names[i]) +
                               std::ranges::count(contents, names[i], &Content::name) >
                           0;
      if (std::string fault = is_kept || !is_plain_file(paths[i])
                                  ? ""
                                  : keep_file(names[i], paths[i], working_folder(), contents);
          !fault.empty())
        return fault;
    }
  }
  return {};
}

Capture ReplicationRunner::capture_for(std::string_view stream) const {
  const bool is_output = std::ranges::count(captured_, stream) > 0;
  return Capture(stream, is_output ? scratch_.path() / std::string(stream) : Path());
}

}  // namespace mrip
