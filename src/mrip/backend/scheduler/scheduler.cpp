#include "mrip/backend/scheduler/scheduler.h"

#include <algorithm>

#include "mrip/backend/script.h"
#include "mrip/base/error.h"

namespace mrip {
namespace {

/// The last line that starts with a digit, since sites wrap their commands with notices.
std::string id_in(const Batch& batch) {
  std::string id;
  for (const std::string_view line : split(batch.receipt, '\n')) {
    const std::string_view word = trim(line.substr(0, line.find(';')));
    if (is_made_of(word, "[]._-@") && is_digit(word.front())) id = word;
  }
  return id;
}

Strings ids_of(Batches batches) {
  Strings ids;
  for (const Batch* batch : batches) {
    if (!id_in(*batch).empty()) ids.push_back(id_in(*batch));
  }
  return ids;
}

std::string without_marker(std::string_view directive) {
  for (const std::string_view marker : {"#SBATCH", "#PBS"}) {
    if (directive.starts_with(marker)) directive.remove_prefix(marker.size());
  }
  return std::string(trim(directive));
}

}  // namespace

SchedulerId SchedulerId::parse(std::string_view id) {
  const auto digits_of = [](std::string_view text) {
    return std::string_view(text.begin(), std::ranges::find_if_not(text, is_digit));
  };
  const std::string_view job = digits_of(id);
  id.remove_prefix(job.size());
  const bool is_array = id.starts_with('[') || id.starts_with('_');
  return {job, is_array, is_array ? parse_unsigned(digits_of(id.substr(1))) : std::nullopt};
}

SchedulerBackend::SchedulerBackend(const Bundle& bundle, BackendOptions options, Dialect dialect)
    : bundle_(bundle),
      options_(options),
      dialect_(std::move(dialect)),
      settings_(settings_of(bundle, dialect_.name)) {}

Backend::Traits SchedulerBackend::traits() const {
  return {.fastest_poll = Seconds(0.5),
          .slowest_poll = Seconds(60),
          .record_delay = Seconds(settings_.real("record_delay", 3)),
          .patience = Seconds(6 * 3600),
          .shares_folder = true};
}

std::vector<Batch> SchedulerBackend::divide(const RangeSet& jobs, const HostLoad& /*load*/) {
  if (std::ranges::any_of(bundle_.root().native(), is_control)) {
    throw InputError(
        "{} cannot pass on a folder name with a control character; choose another --out",
        dialect_.name);
  }
  const std::uint64_t limit =
      settings_.has("max_array") ? settings_.count("max_array", 1) : site_array_limit();
  const std::uint64_t count = (jobs.size() + limit - 1) / limit;
  // A scheduler throttles each array by itself, so the arrays share the allowance.
  const std::uint64_t allowed =
      options_.workers != 0 ? options_.workers : settings_.count("max_running", 0);
  std::vector<Batch> batches;
  for (std::uint64_t i = 0; i < count; ++i) {
    batches.push_back(
        {.jobs = jobs.slice({i * limit, (i + 1) * limit}),
         .slots =
             allowed == 0 ? 0 : std::max<std::uint64_t>(1, (allowed + count - 1 - i) / count)});
  }
  return batches;
}

void SchedulerBackend::emit(const Batch& batch) {
  // PBS refuses an array of one task.
  const bool is_array = batch.jobs.size() > 1;
  ScriptValues values =
      script_values(bundle_, batch, settings_, kWorkerInBundle,
                    is_array ? formatted(R"("${{{}:?}}")", dialect_.task_variable) : "0");
  values.texts["is_array"] = is_array ? "yes" : "";
  values.texts["max_running"] = batch.slots == 0 ? "" : std::to_string(batch.slots);
  values.texts["queue"] = settings_.text("partition", settings_.text("queue"));
  values.texts["account"] = settings_.text("account");
  std::ranges::transform(settings_.list("directives"),
                         std::back_inserter(values.lists["directives"]), without_marker);
  write_file(script_of(batch), render_script(dialect_.template_name, values, settings_),
             kExecutableMode);
}

std::string SchedulerBackend::submit_command(const Batch& batch) const {
  return formatted("{} {}", dialect_.submit, bundle_.relative(script_of(batch)));
}

bool SchedulerBackend::submit(const Batch& batch) {
  submit_or_throw(bundle_, batch, submit_command(batch));
  if (const Batch submitted = load_batch(bundle_, batch.number); id_in(submitted).empty()) {
    throw Error("'{}' printed no job id, but {}", submit_command(batch),
                quote(trim(submitted.receipt)));
  }
  return true;
}

std::vector<Activity> SchedulerBackend::poll(Batches batches) {
  std::vector<Activity> activities(batches.size());
  const Strings ids = ids_of(batches);
  std::multimap<std::string, Sighting, std::less<>> sightings;
  try {
    for (const Sighting& seen : ids.empty() ? std::vector<Sighting>() : query(ids)) {
      sightings.emplace(SchedulerId::parse(seen.id).job, seen);
    }
  } catch (const Error& error) {
    return std::vector(batches.size(), Activity{.trouble = error.what()});
  }
  for (std::size_t i = 0; i < batches.size(); ++i) {
    const auto [first, last] = sightings.equal_range(SchedulerId::parse(id_in(*batches[i])).job);
    for (auto entry = first; entry != last; ++entry) {
      const Sighting& seen = entry->second;
      const SchedulerId id = SchedulerId::parse(seen.id);
      // The array as a whole speaks for its tasks only if none of them is listed.
      if (id.is_array && !id.task && std::next(first) != last) continue;
      if (seen.state == Sighting::kEnded) {
        activities[i].ending = seen.remark;
        continue;
      }
      (seen.state == Sighting::kRunning ? activities[i].running : activities[i].queued)
          .insert(id.task ? batches[i]->job_of_task(*id.task) : batches[i]->jobs);
      if (!seen.remark.empty()) activities[i].remark = seen.remark;
    }
  }
  return activities;
}

void SchedulerBackend::cancel(Batches batches) {
  Strings command = ids_of(batches);
  if (command.empty()) return;
  command.emplace(command.begin(), dialect_.cancel);
  const Reply reply = ask({command});
  if (reply.status.ok()) return;
  // It also complains about a job that has just ended by itself.
  for (const Activity& activity : poll(batches)) {
    if (!activity.queued.empty() || !activity.trouble.empty())
      throw Error("{} failed:\n{}", dialect_.cancel, reply.complaint());
  }
}

Path SchedulerBackend::script_of(const Batch& batch) const {
  return bundle_.batch_file(batch.number,
                            dialect_.template_name.substr(dialect_.template_name.find('.') + 1));
}

}  // namespace mrip
