#include "mrip/backend/submitter.h"

#include <algorithm>
#include <utility>

#include "mrip/backend/continuity.h"
#include "mrip/backend/script.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/text/quoting.h"
#include "mrip/worker/watcher.h"

namespace mrip {

Serials Submitter::share_of(const Serials& serials, std::size_t count) const {
  const Layout& layout = tracker_.bundle().layout();
  const Jobs jobs = layout.jobs_of(serials);
  return serials.within(layout.serials_of(jobs.slice({0, (jobs.size() + count - 1) / count})));
}

void Submitter::emit(const Serials& serials) {
  const Bundle& bundle = tracker_.bundle();
  const Strings& backends = bundle.plan().backends;
  tracker_.discard_emitted();
  Serials rest = serials;
  for (std::size_t i = 0; i < backends.size(); ++i) {
    const Serials share = share_of(rest, backends.size() - i);
    add_batches(backends[i], bundle.layout().jobs_of(share), share, {});
    rest = rest.without(share);
  }

  ScriptValues values{{{"backend", join(backends, ", ")}}};
  for (const Batch& batch : tracker_.emitted())
    values.lists["batches"].push_back(formatted(
        "{} {}", batch.number, shell_word(tracker_.backend(batch.backend).submit_command(batch))));
  write_file(bundle.submit_script(), render_script("submit.sh", values), kExecutableMode);
}

Submitter::Outcome Submitter::submit_all(const Serials& serials) {
  const Layout& layout = tracker_.bundle().layout();
  Strings willing = tracker_.bundle().plan().backends;
  if (willing.size() == 1) return submit(willing.front(), serials);
  Outcome outcome;
  Serials rest = serials;
  while (!rest.empty() && !willing.empty() && !stop_requested()) {
    const Strings round = std::exchange(willing, {});
    for (std::size_t i = 0; i < round.size() && !rest.empty(); ++i) {
      Outcome own;
      try {
        own = submit(round[i], share_of(rest, round.size() - i));
      } catch (const ChangedFile&) {
        throw;
      } catch (const Error& refusal) {
        own.deferral = refusal.what();
      }
      if (own.deferral.empty()) willing.push_back(round[i]);
      if (!own.deferral.empty())
        tracker_.surroundings().tell(formatted("{} takes no more: {}", round[i], own.deferral));
      rest = rest.without(layout.serials_of(tracker_.active_jobs()));
    }
  }
  outcome.submitted = layout.jobs_of(serials.without(rest));
  if (!rest.empty()) outcome.deferral = "No back end takes them now.";
  return outcome;
}

Submitter::Outcome Submitter::submit(const std::string& backend, const Serials& serials,
                                     const HostLoad& load) {
  const Layout& layout = tracker_.bundle().layout();
  const Backend::Traits traits = tracker_.backend(backend).traits();
  Jobs jobs = layout.jobs_of(serials);
  Outcome outcome;
  if (const std::uint64_t cap = traits.max_queued; cap != 0) {
    const Workload work = tracker_.workload(backend);
    const std::uint64_t room = cap - std::min(cap, work.queued.size() + work.running.size());
    if (jobs.size() > room)
      outcome.deferral = formatted("'max_queued' allows {} at once.", counted(cap, "job"));
    jobs = jobs.slice({0, room});
  }
  std::uint64_t& most = portions_.try_emplace(backend, UINT64_MAX).first->second;
  while (outcome.submitted != jobs && !stop_requested()) {
    const Jobs portion = jobs.without(outcome.submitted).slice({0, most});
    try {
      const Serials offered = serials.within(layout.serials_of(portion));
      offer(backend, offered, traits.takes_turns ? with_left_out(load) : load, outcome.submitted);
      if (traits.takes_turns && !tracker_.options().is_mixed && tracker_.active_jobs().empty())
        offer(backend, offered, load, outcome.submitted);
    } catch (const QueueFull& refusal) {
      most = portion.without(outcome.submitted).size() / 2;
      if (most > 0) continue;
      most = std::max<std::uint64_t>(2, outcome.submitted.size());
      return {outcome.submitted, refusal.what()};
    } catch (const Deferral& refusal) {
      return {outcome.submitted, refusal.what()};
    }
    if (traits.takes_turns) break;
  }
  most = UINT64_MAX;
  return outcome;
}

bool Submitter::is_broken(const std::string& host) const {
  const auto& hosts = tracker_.records().hosts();
  return hosts.contains(host) && hosts.at(host).done == 0 && !tracker_.records().done().empty();
}

bool Submitter::is_left_out(const std::string& host) const {
  const std::uint64_t before = hosts_before_.contains(host) ? hosts_before_.at(host).failed : 0;
  return is_broken(host) && tracker_.records().hosts().at(host).failed >
                                before + 2 * (tracker_.bundle().campaign().jobs.retries + 1);
}

HostLoad Submitter::with_left_out(HostLoad load) const {
  for (const auto& [host, work] : tracker_.records().hosts()) {
    if (is_left_out(host)) load[host] = UINT64_MAX;
  }
  return load;
}

void Submitter::offer(const std::string& backend, const Serials& serials, const HostLoad& load,
                      Jobs& submitted) {
  const Jobs jobs = tracker_.bundle().layout().jobs_of(serials);
  const bool takes_turns = tracker_.backend(backend).traits().takes_turns;
  // An emitted batch may have been edited by hand, so it goes as it is if it still makes sense.
  tracker_.discard_emitted([&](const Batch& batch) {
    if (batch.backend != backend) return !batch.jobs.within(jobs).empty();
    return takes_turns || tracker_.options().workers != 0 ||
           !batch.serials.without(serials).empty();
  });
  for (bool first = true; first || !takes_turns; first = false) {
    Jobs uncovered = jobs.without(submitted);
    for (const Batch& batch : tracker_.emitted()) uncovered = uncovered.without(batch.jobs);
    add_batches(backend, uncovered, serials, load);
    for (const Batch& batch : tracker_.emitted()) {
      if (batch.backend != backend || stop_requested() || !tracker_.backend(backend).submit(batch))
        continue;
      tracker_.note_submission(batch.number);
      submitted.insert(batch.jobs);
      if (!batch.witnesses.empty()) witnessed_.insert(backend);
    }
    // What a host did not take goes to the others.
    tracker_.discard_emitted([&](const Batch& batch) { return batch.backend == backend; });
    if (jobs.without(submitted).empty() || stop_requested()) break;
  }
}

std::vector<Witness> Submitter::witnesses_for(const std::string& backend) {
  if (witnessed_.contains(backend) || !(tracker_.resumes_work() || tracker_.options().is_mixed))
    return {};
  std::vector<Witness> witnesses = choose_witnesses(tracker_.records());
  std::erase_if(witnesses, [&](const Witness& witness) {
    return !tracker_.resumes_work() &&
           tracker_.records().load(witness.serial).record.backend == backend;
  });
  return witnesses;
}

void Submitter::add_batches(const std::string& backend, const Jobs& jobs, const Serials& serials,
                            const HostLoad& load) {
  if (jobs.empty()) return;
  const Bundle& bundle = tracker_.bundle();
  make_folders(bundle.logs());
  if (!seen_.contains(backend))
    seen_.emplace(backend, look_before_submitting(tracker_.records(), bundle.campaign(), backend));
  std::vector<Batch> batches = tracker_.backend(backend).divide(jobs, load);
  if (batches.empty()) return;
  batches.front().witnesses = witnesses_for(backend);
  const std::vector<KnownVersion> known = versions_in(tracker_.records());
  for (Batch& batch : batches) {
    batch.known = known;
    batch.seen = seen_.at(backend);
    batch.number = tracker_.next_batch_number();
    batch.backend = backend;
    remove_batch(bundle, batch);  // what a killed command may have left
    batch.serials = bundle.layout().serials_of(batch.jobs).within(serials);
    tracker_.backend(backend).emit(batch);
    save_batch(bundle, batch);
    tracker_.add_emitted(std::move(batch));
  }
}

}  // namespace mrip
