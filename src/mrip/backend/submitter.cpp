#include "mrip/backend/submitter.h"

#include <algorithm>
#include <utility>

#include "mrip/backend/continuity.h"
#include "mrip/backend/script.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/text/quoting.h"
#include "mrip/worker/watcher.h"

namespace mrip {
namespace {

/// The first of `count` equal shares.
ListedSerials first_share(const ListedSerials& serials, std::size_t count) {
  const Jobs jobs = serials.jobs();
  return serials.within(jobs.slice({0, (jobs.size() + count - 1) / count}));
}

}  // namespace

void Submitter::emit(const ListedSerials& serials) {
  const Strings& backends = bundle_.plan().backends;
  tracker_.discard_emitted();
  ListedSerials rest = serials;
  for (std::size_t i = 0; i < backends.size(); ++i) {
    const ListedSerials share = first_share(rest, backends.size() - i);
    add_batches(backends[i], share.jobs(), share, {});
    rest = rest.without(share);
  }

  ScriptValues values{{{"backend", join(backends, ", ")}}};
  for (const Batch& batch : tracker_.emitted())
    values.lists["batches"].push_back(
        formatted("{} {}", batch.number,
                  shell_word(deployment_.backend(batch.backend).submit_command(batch))));
  write_file(bundle_.submit_script(), render_script("submit.sh", values), kExecutableMode);
}

Submission Submitter::submit_all(const ListedSerials& serials) {
  Strings willing = bundle_.plan().backends;
  const bool is_mixed = willing.size() > 1;
  Submission all;
  ListedSerials rest = serials;
  while (!rest.empty() && !willing.empty() && !stop_requested()) {
    const Strings round = std::exchange(willing, {});
    for (std::size_t i = 0; i < round.size() && !rest.empty(); ++i) {
      const auto [taken, refusal] = submit(round[i], first_share(rest, round.size() - i));
      all.taken.insert(taken);
      rest = rest.without(taken);
      if (!refusal) {
        willing.push_back(round[i]);
      } else if (is_mixed) {
        deployment_.surroundings().tell(
            formatted("{} takes no more: {}", round[i], refusal->words));
      } else {
        if (refusal->is_for_good()) refusal->raise();
        all.refusal = refusal;
      }
    }
  }
  if (!rest.empty() && !all.refusal)
    all.refusal = Refusal{Refusal::Kind::kForNow, "No back end takes them now."};
  return all;
}

Submission Submitter::submit(const std::string& backend, const ListedSerials& serials,
                             const HostLoad& load) {
  Submission submission;
  try {
    Jobs jobs = serials.jobs();
    if (const std::uint64_t cap = deployment_.backend(backend).traits().max_queued; cap != 0) {
      const std::uint64_t room = cap - std::min(cap, tracker_.workload(backend).size());
      if (jobs.size() > room)
        submission.refusal =
            Refusal{Refusal::Kind::kForNow,
                    formatted("'max_queued' allows {} at once.", counted(cap, "job"))};
      jobs = jobs.slice({0, room});
    }
    offer_in_portions(backend, serials.within(jobs), load, submission.taken);
  } catch (const ChangedFile&) {
    throw;
  } catch (const Deferral& error) {
    submission.refusal = Refusal{Refusal::Kind::kForNow, error.what()};
  } catch (const InputError& error) {
    submission.refusal = Refusal{Refusal::Kind::kBadInput, error.what()};
  } catch (const Error& error) {
    submission.refusal = Refusal{Refusal::Kind::kForGood, error.what()};
  }
  return submission;
}

void Submitter::offer_in_portions(const std::string& backend, const ListedSerials& serials,
                                  const HostLoad& load, Jobs& submitted) {
  constexpr std::uint64_t kAllAtOnce = UINT64_MAX;
  const Jobs jobs = serials.jobs();
  std::uint64_t& most = portions_.try_emplace(backend, kAllAtOnce).first->second;
  while (!jobs.without(submitted).empty() && !stop_requested()) {
    const Jobs portion = jobs.without(submitted).slice({0, most});
    try {
      offer(backend, serials.within(portion), load, submitted);
    } catch (const QueueFull&) {
      most = portion.without(submitted).size() / 2;
      if (most > 0) continue;
      most = std::max<std::uint64_t>(2, submitted.size());
      throw;
    }
    if (deployment_.backend(backend).traits().takes_turns) break;
  }
  most = kAllAtOnce;
}

void Submitter::offer(const std::string& backend, const ListedSerials& serials,
                      const HostLoad& load, Jobs& submitted) {
  const Jobs jobs = serials.jobs();
  const bool takes_turns = deployment_.backend(backend).traits().takes_turns;
  // An emitted batch may have been edited by hand, so it goes as it is if it still makes sense.
  tracker_.discard_emitted([&](const Batch& batch) {
    if (batch.backend != backend) return !batch.jobs.within(jobs).empty();
    return takes_turns || deployment_.options().workers != 0 ||
           !ListedSerials(bundle_.layout(), batch.serials).without(serials).empty();
  });
  for (bool first = true; first || !takes_turns; first = false) {
    Jobs uncovered = jobs.without(submitted);
    for (const Batch& batch : tracker_.emitted()) uncovered = uncovered.without(batch.jobs);
    add_batches(backend, uncovered, serials, load);
    for (const Batch& batch : tracker_.emitted()) {
      if (batch.backend != backend || stop_requested() ||
          !deployment_.backend(backend).submit(batch))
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
  if (witnessed_.contains(backend) || !(tracker_.resumes_work() || deployment_.options().is_mixed))
    return {};
  std::vector<Witness> witnesses = choose_witnesses(tracker_.records());
  std::erase_if(witnesses, [&](const Witness& witness) {
    return !tracker_.resumes_work() &&
           tracker_.records().load(witness.serial).record.backend == backend;
  });
  return witnesses;
}

void Submitter::add_batches(const std::string& backend, const Jobs& jobs,
                            const ListedSerials& serials, const HostLoad& load) {
  if (jobs.empty()) return;
  make_folders(bundle_.logs());
  if (!seen_.contains(backend))
    seen_.emplace(backend, look_before_submitting(tracker_.records(), bundle_.campaign(), backend));
  std::vector<Batch> batches = deployment_.backend(backend).divide(jobs, load);
  if (batches.empty()) return;
  batches.front().witnesses = witnesses_for(backend);
  const std::vector<KnownVersion> known = versions_in(tracker_.records());
  for (Batch& batch : batches) {
    batch.known = known;
    batch.seen = seen_.at(backend);
    batch.number = tracker_.next_batch_number();
    batch.backend = backend;
    remove_batch(bundle_, batch);  // what a killed command may have left
    batch.serials = serials.within(batch.jobs).spans();
    batch.unlisted = bundle_.layout().unlisted();
    deployment_.backend(backend).emit(batch);
    save_batch(bundle_, batch);
    tracker_.add_emitted(std::move(batch));
  }
}

}  // namespace mrip
