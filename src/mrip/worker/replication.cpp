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

namespace mrip {
namespace {

/// Between SIGTERM and SIGKILL. Schedulers give the worker itself little more.
constexpr Seconds kGrace{1};

bool may_span_nodes(const Campaign& campaign) {
  return starts_ranks(campaign.command) || campaign.jobs.cpus > 1;
}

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
      scratch_(scratch),
      working_folder_(scratch_.path(), may_span_nodes(bundle.campaign())) {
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
  const Placeholders placeholders(bundle_.campaign().design, record.point, record.replication,
                                  status_file_, start.seeds);
  context_.files = watcher_.look(record.point, placeholders);
  record.context = context_.encode();
  inputs_.place(working_folder(), placeholders);
  write_status(start);

  Capture output = capture_for(kStdout);
  Capture errors = capture_for(kStderr);
  record.started_ms = wall_clock_ms();
  const auto began = Clock::now();
  DiskWatch disk(scratch_.path());
  execute(command_for(placeholders), output, errors, disk, record);
  if (open_watch_) record.status_use = open_watch_->finish();
  record.duration_us =
      static_cast<std::uint64_t>((Clock::now() - began) / std::chrono::microseconds(1));
  // A simulator that was told to stop may print half a result and still exit with 0.
  if (stop_requested()) return std::nullopt;
  inputs_.require_unchanged();
  watcher_.confirm(context_.files);

  if (record.failure.empty()) record.failure = collect_files(placeholders, outcome.contents);
  if (!record.failure.empty()) outcome.contents.clear();
  if (record.failure.empty()) working_folder_.allow_reuse();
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
  Command command{.arguments = {},
                  .folder = working_folder(),
                  .environment = environment_.entries(placeholders, working_folder()),
                  .program = watcher_.program(placeholders)};
  for (const std::string& argument : bundle_.campaign().command)
    command.arguments.push_back(placeholders.fill(argument));
  return command;
}

void ReplicationRunner::execute(Command command, Capture& output, Capture& errors, DiskWatch& disk,
                                Record& record) {
  const auto into = [this](std::size_t stream, Capture& capture, const ByteSink& echo) {
    return [this, stream, &capture, &echo](std::string_view bytes) {
      capture.add(bytes);
      judge_.add(stream, bytes);
      if (echo) echo(bytes);
    };
  };
  std::string& failure = record.failure;
  const JobSettings& limits = bundle_.campaign().jobs;
  Pipe output_pipe;
  Pipe error_pipe;
  command.output = &output_pipe.writer;
  command.errors = &error_pipe.writer;
  std::optional<Process> process;
  try {
    process.emplace(command);
  } catch (const Error& error) {
    failure = error.what();
    return;
  }
  // The writing ends stay open here, so the only wake-ups are for data and for the child's end.

  const auto deadline = Clock::now() + Seconds(limits.timeout > 0 ? limits.timeout : 1e9);
  for (bool ended = false; !ended;) {
    std::array ready{pollfd{output_pipe.reader.descriptor(), POLLIN, 0},
                     pollfd{error_pipe.reader.descriptor(), POLLIN, 0}};
    wait_for_events(ready, std::min<Seconds>(deadline - Clock::now(), DiskWatch::kInterval));
    disk.look();
    chore_();
    ended = process->poll().has_value();
    if (!ended && (stop_requested() || Clock::now() >= deadline)) {
      failure = formatted("timed out after {}", format_duration(limits.timeout));
    }
    drain(output_pipe.reader, into(0, output, echo_output_));
    drain(error_pipe.reader, into(1, errors, echo_errors_));
    for (const Capture* stream : {&output, &errors}) {
      if (!stream->keeps_all() || stream->size() <= limits.max_stdout) continue;
      failure = formatted("printed more than {} (jobs.max_stdout)", format_size(limits.max_stdout));
    }
    if (!failure.empty()) break;
  }
  const ExitStatus status = process->stop(kGrace);
  end_all_children();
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
