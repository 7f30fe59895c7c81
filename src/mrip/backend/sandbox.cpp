#include "mrip/backend/sandbox.h"

#include "mrip/base/files/folder.h"
#include "mrip/bundle/parcel.h"

namespace mrip {
namespace {

std::string output_prefix(const Batch& batch) { return formatted("batch-{}-task-", batch.number); }

}  // namespace

std::string output_stem(const Batch& batch, std::uint64_t task) {
  return output_prefix(batch) + std::to_string(task);
}

ScriptValues write_sandbox_script(const Bundle& bundle, const Batch& batch,
                                  const Settings& settings) {
  write_batch_parcel(bundle, batch);
  const Path script = bundle.batch_file(batch.number, "sh");
  ScriptValues values =
      script_values(bundle, batch, settings, R"("$sandbox/mrip-worker")", R"("$task")");
  values.texts["script"] = bundle.relative(script);
  values.texts["parcel"] = bundle.relative(batch_parcel(bundle, batch));
  values.texts["records_prefix"] = output_prefix(batch);
  write_file(script, render_script("grid-job.sh", values), kExecutableMode);
  return values;
}

Jobs take_outputs(const Bundle& bundle, const Batch& batch, const Jobs& jobs, const Path& folder) {
  const std::string prefix = output_prefix(batch);
  Jobs found;
  for (const Path& path : list_folder(folder)) {
    const std::string stem = path.stem().string();
    const std::uint64_t task =
        parse_unsigned(stem.starts_with(prefix) ? stem.substr(prefix.size()) : "")
            .value_or(UINT64_MAX);
    const Jobs job = task < batch.jobs.size() ? batch.job_of_task(task).within(jobs) : Jobs();
    if (is_folder(path)) {
      found.insert(take_outputs(bundle, batch, jobs, path));
    } else if (!job.empty() && path.native().ends_with(kRecordExtension)) {
      const Path target = bundle.new_record_file(job.front());
      make_folders(target.parent_path());
      if (size_of_file(path) > 0) rename_path(path, target);
      remove_tree(path);
      found.insert(job);
    } else if (!job.empty()) {
      File::open_for_append(bundle.log_of(batch.number)).append_contents_of(File::open(path));
      remove_tree(path);
    }
  }
  return found;
}

}  // namespace mrip
