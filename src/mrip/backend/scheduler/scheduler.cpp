#include "mrip/backend/scheduler/scheduler.h"

#include <algorithm>
#include <map>
#include <utility>

#include "mrip/backend/script.h"
#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"

namespace mrip {
std::vector<KeyRule> SchedulerBackend::keys(std::vector<KeyRule> own) {
  own.insert(own.begin(),
             {kTemplateKey.rule(), kAccountKey.rule(), kDirectivesKey.rule(), kMaxArrayKey.rule(),
              kMaxRunningKey.rule(), kMaxQueuedKey.rule(), kRecordDelayKey.rule()});
  return own;
}

Reply SchedulerBackend::with_ids(Strings command, const Strings& ids) {
  command.insert(command.end(), ids.begin(), ids.end());
  return ask({command});
}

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
      settings_(settings_of(bundle, dialect.name)),
      options_(options),
      dialect_(std::move(dialect)) {}

std::uint64_t SchedulerBackend::most_running() const {
  return options_.workers != 0 ? options_.workers : settings_.count(kMaxRunningKey, 0);
}

Backend::Traits SchedulerBackend::traits() const {
  // A client of NFS may go by its own copy of a folder's listing for 60 s.
  const Seconds usual_delay(network_file_system(bundle_.root()).empty() ? 3 : 90);
  std::uint64_t cap = settings_.count(kMaxQueuedKey, 0);
  // In a mix it gets many small arrays, whose throttles would add up.
  if (most_running() != 0 && ((options_.is_mixed && options_.attended) || !throttles_arrays()))
    cap = cap == 0 ? most_running() : std::min(cap, most_running());
  return {.fastest_poll = Seconds(0.5),
          .slowest_poll = Seconds(60),
          .record_delay = settings_.duration(kRecordDelayKey, usual_delay),
          .patience = Seconds(6 * 3600),
          .shares_folder = true,
          .max_queued = cap};
}

std::vector<Batch> SchedulerBackend::divide(const Jobs& jobs, const HostLoad& /*load*/) {
  if (std::ranges::any_of(bundle_.root().native(), is_control)) {
    throw InputError(
        "{} cannot pass on a folder name with a control character; choose another --out",
        dialect_.name);
  }
  const std::uint64_t limit =
      std::min(settings_.has(kMaxArrayKey) ? settings_.count(kMaxArrayKey, 1) : site_array_limit(),
               settings_.count(kMaxQueuedKey, UINT64_MAX));
  const std::uint64_t count = (jobs.size() + limit - 1) / limit;
  // A scheduler throttles each array by itself, so the arrays share the allowance.
  std::uint64_t allowed = most_running();
  if (allowed != 0 && !throttles_arrays()) {
    if (!std::exchange(told_of_throttle_, true)) {
      tell(
          formatted("this version of {} cannot limit an array, so mrip queues only {} at a time. "
                    "'mrip run' submits the rest as they end; submit.sh would keep to no limit.",
                    dialect_.name, counted(allowed, "job")));
    }
    allowed = 0;
  }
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
  write_script(batch, script_values(bundle_, batch, settings_, kWorkerInBundle,
                                    batch.jobs.size() > 1 ? dialect_.task : "0"));
}

void SchedulerBackend::write_script(const Batch& batch, ScriptValues values) const {
  values.texts["is_array"] =
      batch.jobs.size() > 1 ? "yes" : "";  // PBS refuses an array of one task
  values.texts["max_running"] = batch.slots == 0 ? "" : std::to_string(batch.slots);
  values.texts["queue"] = settings_.text(kQueueKey);
  values.texts["account"] = settings_.text(kAccountKey);
  const std::string_view marker = dialect_.directives.marker;
  for (const std::string& line : settings_.list(kDirectivesKey))
    values.lists["directives"].emplace_back(
        trim(line.substr(line.starts_with(marker) ? marker.size() : 0)));
  add_values(values);
  const std::string script = at_place(formatted("in [{}]", dialect_.name), [&] {
    return render_directives(dialect_.template_name, values, settings_, dialect_.directives);
  });
  write_file(script_of(batch), script, kExecutableMode);
}

std::string SchedulerBackend::submit_command(const Batch& batch) const {
  return formatted("{} {}", dialect_.submit, bundle_.relative(script_of(batch)));
}

bool SchedulerBackend::submit(const Batch& batch) {
  submit_or_throw(bundle_, batch, submit_command(batch), dialect_.refusals);
  if (const Batch submitted = load_batch(bundle_, batch.number);
      ids_in(submitted.receipt).empty()) {
    throw Error("'{}' printed no job id, but {}", submit_command(batch),
                quote(trim(submitted.receipt)));
  }
  return true;
}

// A number may be a wrapper's own, or have gone to another job since.
bool SchedulerBackend::is_of(const Batch& batch, const Sighting& sighting) const {
  const std::string script = Path(sighting.script).filename().string();
  if (script.starts_with("batch-")) return script == script_of(batch).filename().string();
  return script.empty() || sighting.name == job_name(bundle_.campaign().name);
}

void SchedulerBackend::add_to_report(const Batch& batch, const std::string& id,
                                     const Answer& answer, Report& report) const {
  const auto has_id = [&](const Sighting& seen) {
    return SchedulerId::parse(seen.id).job == SchedulerId::parse(id).job;
  };
  std::vector<Sighting> found;
  std::ranges::copy_if(answer.sightings, std::back_inserter(found), has_id);
  if (found.empty() && !answer.denies_one) report.is_silent = true;
  if (found.empty() || !std::ranges::all_of(found, std::bind_front(&SchedulerBackend::is_of, this,
                                                                   std::cref(batch))))
    return;
  std::ranges::move(found, std::back_inserter(report.sightings));
  report.ids.push_back(id);
}

// One call for all. But neither its failure nor its exit code says which id is meant, so an id that
// it leaves out is asked after by itself.
std::vector<SchedulerBackend::Report> SchedulerBackend::inquire(Batches batches) const {
  constexpr int kFailuresOfAnOutage = 3;
  Strings ids;
  for (const Batch* batch : batches)
    std::ranges::move(ids_in(batch->receipt), std::back_inserter(ids));
  int failures = 0;
  std::string trouble;
  const auto try_query = [&](const Strings& some) -> std::optional<Answer> {
    try {
      if (failures >= kFailuresOfAnOutage) return std::nullopt;
      Answer answer = query(some);
      failures = 0;
      return answer;
    } catch (const Error& error) {
      ++failures;
      trouble = error.what();
      return std::nullopt;
    }
  };
  const Answer all = (ids.size() > 1 ? try_query(ids) : std::nullopt).value_or(Answer());
  std::map<std::string_view, Answer> listed;
  for (const Sighting& seen : all.sightings)
    listed[SchedulerId::parse(seen.id).job].sightings.push_back(seen);

  std::vector<Report> reports(batches.size());
  for (std::size_t i = 0; i < batches.size(); ++i) {
    for (const std::string& id : ids_in(batches[i]->receipt)) {
      if (const auto entry = listed.find(SchedulerId::parse(id).job); entry != listed.end()) {
        add_to_report(*batches[i], id, entry->second, reports[i]);
      } else if (const auto answer = try_query({id})) {
        add_to_report(*batches[i], id, *answer, reports[i]);
      } else {
        reports[i].trouble = trouble;
      }
    }
  }
  return reports;
}

Activity SchedulerBackend::activity_of(const Batch& batch, const Report& report) const {
  if (report.sightings.empty())
    return {.unlisted = report.is_silent ? batch.jobs : Jobs(), .trouble = report.trouble};
  Activity activity;
  const bool lists_tasks = std::ranges::any_of(report.sightings, [](const Sighting& seen) {
    return SchedulerId::parse(seen.id).task.has_value();
  });
  std::uint64_t created = 0;
  for (const Sighting& seen : report.sightings) {
    const SchedulerId id = SchedulerId::parse(seen.id);
    if (!seen.remark.empty())
      (seen.state == Sighting::kEnded ? activity.ending : activity.remark) = seen.remark;
    if (id.task) created = std::max(created, *id.task + 1);
    // The array as a whole speaks for its tasks only if none of them is listed.
    if (seen.state == Sighting::kEnded || (!id.task && lists_tasks)) continue;
    (seen.state == Sighting::kRunning ? activity.running : activity.queued)
        .insert(id.task ? batch.job_of_task(*id.task) : batch.jobs);
  }
  const bool is_deleted = batch.cancelled && activity.queued.empty();
  if (creates_tasks_late(batch) && lists_tasks && !is_deleted)
    activity.queued.insert(batch.jobs.slice({created, batch.jobs.size()}));
  return activity;
}

std::vector<Activity> SchedulerBackend::poll(Batches batches) {
  const std::vector<Report> reports = inquire(batches);
  std::vector<Activity> activities;
  for (std::size_t i = 0; i < batches.size(); ++i)
    activities.push_back(activity_of(*batches[i], reports[i]));
  return activities;
}

void SchedulerBackend::cancel(Batches batches) {
  Strings ids;
  std::string trouble;
  for (const Report& report : inquire(batches)) {
    std::ranges::copy(report.ids, std::back_inserter(ids));
    if (!report.trouble.empty()) trouble = report.trouble;
  }
  // It also complains about a job that has just ended by itself.
  if (const Reply reply = ids.empty() ? Reply() : remove(ids); !reply.status.ok()) {
    for (const Activity& activity : poll(batches)) {
      if (!activity.queued.empty() || !activity.trouble.empty())
        throw Error("{} would not cancel them:\n{}", dialect_.name, reply.complaint());
    }
  }
  if (!trouble.empty()) throw Error("{}", trouble);
}

void SchedulerBackend::withdraw(const Batch& batch, const Jobs& jobs) {
  const Strings ids = ids_in(batch.receipt);
  if (ids.size() != 1) return;  // one of them is a stranger's
  Strings tasks;
  for (const std::uint64_t task : batch.tasks_of(jobs))
    tasks.push_back(batch.jobs.size() > 1 ? task_id(ids[0], task) : ids[0]);
  if (!tasks.empty()) remove(tasks);
}

Path SchedulerBackend::script_of(const Batch& batch) const {
  return bundle_.batch_file(batch.number,
                            dialect_.template_name.substr(dialect_.template_name.find('.') + 1));
}

}  // namespace mrip
