#include "mrip/study/reruns.h"

#include <algorithm>
#include <list>

#include "mrip/base/system/host.h"
#include "mrip/bundle/batch.h"
#include "mrip/study/prologue.h"

namespace mrip {
namespace {

/// The edited campaign with the old bundle's replications and random numbers.
Bundle write_scratch_bundle(const Edit& edit, const BundlePaths& paths) {
  const Campaign& old = edit.old.campaign();
  Plan plan = edit.old.plan();
  plan.campaign = edit.campaign;
  plan.campaign.design.points.resize(old.design.points.size());
  plan.campaign.replications = old.replications;
  plan.campaign.outside_programs.clear();
  write_inputs(plan.campaign, edit.file, edit.old, paths);
  if (old.streams.has_statuses) make_link(edit.old.statuses(), paths.statuses());
  make_folders(paths.logs());
  write_file(paths.plan_file(), plan_text(plan));
  return Bundle(paths.root());
}

std::uint64_t lanes_for(const JobSettings& jobs, std::uint64_t workers) {
  const std::uint64_t room =
      jobs.gpus > 0 ? 1 : std::max<std::uint64_t>(1, usable_cores() / jobs.cpus);
  return workers == 0 ? room : std::min(workers, room);
}

}  // namespace

Reruns::Reruns(const Edit& edit, std::uint64_t workers)
    : edit_(edit),
      lanes_(lanes_for(edit.campaign.jobs, workers)),
      had_work_folder_(path_exists(edit.old.work())),
      folder_(edit.old.work()),
      bundle_(write_scratch_bundle(edit, BundlePaths(folder_->path()))),
      records_(std::make_unique<RecordIndex>(bundle_, RecordReader::Depth::kHeaders)) {}

Reruns::~Reruns() {
  records_.reset();  // NFS keeps a file that is open
  folder_.reset();
  if (!had_work_folder_) remove_empty_folder(edit_.old.work());
}

std::string Reruns::search_path() const {
  if (!has_prologue(edit_.campaign, edit_.backend)) return environment_variable("PATH");
  const Reply reply = run_command(after_prologue(
      edit_.campaign, edit_.backend,
      {.arguments = {"/bin/sh", "-c", R"(printf '\n%s' "$PATH")"}, .folder = bundle_.root()}));
  if (!reply.status.ok())
    throw Error("cannot try the change on this machine: {}", reply.complaint());
  return reply.output.substr(reply.output.rfind('\n') + 1);
}

void Reruns::run(const RecordIndex& finished, const std::vector<Serial>& serials) {
  std::vector<Batch> batches(std::min<std::uint64_t>(lanes_, serials.size()));
  for (std::size_t i = 0; i < serials.size(); ++i)
    batches[i % batches.size()].witnesses.push_back(
        {serials[i], checksum_of_outputs(finished.load(serials[i]).record.parts,
                                         bundle_.plan().captured_files())});
  const File log = File::open_for_append(bundle_.log_of(0));
  std::list<Process> workers;
  for (Batch& batch : batches) {
    batch.number = batches_++;
    batch.backend = "local";
    batch.jobs = Jobs::only(bundle_.layout().job_of(batch.witnesses.front().serial));
    save_batch(bundle_, batch);
    // The bundle's own worker may be built for another kind of machine.
    workers.emplace_back(after_prologue(
        edit_.campaign, edit_.backend,
        {.arguments = {sibling_program("mrip-worker").string(), "run", "--bundle",
                       bundle_.root().string(), "--batch", std::to_string(batch.number)},
         .folder = bundle_.root(),
         .output = &log,
         .errors = &log,
         .lifetime = Lifetime::kStoppedWithParent}));
  }
  for (Process& worker : workers) {
    const ExitStatus status = worker.wait();
    if (stop_requested()) throw Error("interrupted");
    if (!status.ok())
      throw Error("cannot try the change on this machine: the worker ended with {}\n{}", status,
                  last_lines(read_file(log.path(), UINT32_MAX), 10, "  | "));
  }
  records_->refresh();
}

std::string Reruns::failure_of(Serial serial) const {
  Strings lines;
  for (const Path& file : bundle_.record_files()) {
    RecordReader reader(file);
    std::optional<Record> failed;
    reader.scan(0, RecordReader::Depth::kHeaders, {.sound = [&](Record&& record, std::uint64_t) {
                  if (!record.failure.empty() &&
                      bundle_.layout().find(record.point, record.replication) == serial)
                    failed = std::move(record);
                }});
    if (!failed) continue;
    lines = {failed->failure};
    for (const RecordPart& part : failed->parts) {
      if (const std::string words = reader.read(part); !trim(words).empty())
        lines.push_back(last_lines(words, 10, "  | "));
    }
  }
  return join(lines, "\n");
}

}  // namespace mrip
