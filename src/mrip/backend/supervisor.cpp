#include "mrip/backend/supervisor.h"

#include <set>
#include <utility>

namespace mrip {

Supervisor::Supervisor(Deployment& deployment, Tracker& tracker, std::function<bool()> on_look)
    : deployment_(deployment),
      surroundings_(deployment.surroundings()),
      tracker_(tracker),
      submitter_(deployment, tracker),
      on_look_(std::move(on_look)),
      policy_(situation()) {}

Supervisor::Ending Supervisor::run() {
  policy_.restart();
  for (;;) {
    const Policy::Move move = policy_.next(situation());
    for (const std::string& remark : policy_.take_remarks()) {
      if (!stop_requested()) surroundings_.tell(remark);
    }
    if (const auto ending = std::visit([&](const auto& one) { return this->make(one); }, move))
      return *ending;
  }
}

void Supervisor::wind_down() {
  const auto end = surroundings_.now() + Seconds(tracker_.missing().empty() ? 1.5 : 0);
  while (!tracker_.active_jobs().empty() && surroundings_.now() < end && !stop_requested()) {
    surroundings_.await_event(deployment_.fastest_poll());
    tracker_.look();
  }
  policy_.note_cancellation(deployment_.bundle().layout());
  try {
    if (!tracker_.cancel().empty()) tracker_.look();
  } catch (const Error& error) {
    if (!stop_requested()) surroundings_.tell(error.what());
  }
}

Situation Supervisor::situation() {
  const Bundle& bundle = deployment_.bundle();
  const RecordIndex& records = tracker_.records();
  std::vector<BackendState> backends;
  std::set<std::string> others = tracker_.busy_backends();
  for (const std::string& name : bundle.plan().backends) {
    backends.push_back(state_of(name, true));
    others.erase(name);
  }
  for (const std::string& name : others) backends.push_back(state_of(name, false));
  return {.layout = bundle.layout(),
          .settings = bundle.campaign().jobs,
          .failures = records.failures(),
          .work_by_host = records.hosts(),
          .work_by_backend = records.backends(),
          .done = records.done().size(),
          .worker_refusals = records.refusals().size(),
          .mean_seconds = records.mean_seconds(),
          .missing = tracker_.missing(),
          .running = tracker_.running_jobs(),
          .active = tracker_.active_jobs(),
          .pending = tracker_.pending_jobs(),
          .remarks = tracker_.remarks(),
          .backends = std::move(backends),
          .now = surroundings_.now(),
          .is_enough = is_enough_,
          .is_interrupted = stop_requested()};
}

BackendState Supervisor::state_of(const std::string& name, bool is_in_plan) {
  Backend& backend = deployment_.backend(name);
  BackendState state{name, backend.traits(), is_in_plan, tracker_.workload(name)};
  state.look_cost = look_costs_[name];
  try {
    if (is_in_plan && state.traits.takes_turns)
      state.free_slots = backend.free_slots(state.work.load);
  } catch (const InputError&) {
    // Its hosts are badly set, which it will say when it is offered jobs.
  }
  return state;
}

std::optional<Supervisor::Ending> Supervisor::make(const Policy::LookAtAll& /*look*/) {
  tracker_.look();
  is_enough_ = on_look_();
  return std::nullopt;
}

std::optional<Supervisor::Ending> Supervisor::make(const Policy::LookAt& look) {
  for (const std::string& backend : look.backends) {
    const auto began = surroundings_.now();
    tracker_.look_at(backend);
    look_costs_[backend] = surroundings_.now() - began;
  }
  is_enough_ = on_look_();
  return std::nullopt;
}

std::optional<Supervisor::Ending> Supervisor::make(const Policy::Submit& submit) {
  const Submission submission = submitter_.submit(submit.backend, submit.serials, submit.load);
  policy_.note_submission(situation(), submit, submission);
  return std::nullopt;
}

std::optional<Supervisor::Ending> Supervisor::make(const Policy::Withdraw& withdraw) {
  tracker_.withdraw(withdraw.backend, withdraw.jobs);
  return std::nullopt;
}

std::optional<Supervisor::Ending> Supervisor::make(const Policy::Wait& wait) {
  (wait.awaits_workers ? surroundings_.await_event : surroundings_.pause)(wait.duration);
  return std::nullopt;
}

}  // namespace mrip
