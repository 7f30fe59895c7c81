#include "simulated_sites.h"

#include <algorithm>

#include "mrip/bundle/record.h"

namespace mrip {
namespace {

Clock::time_point simulated_time(double seconds) {
  return Clock::time_point(std::chrono::duration_cast<Clock::duration>(Seconds(seconds)));
}

}  // namespace

class SimulatedWorld::SiteBackend final : public Backend {
 public:
  SiteBackend(SimulatedWorld& world, Place& place) : world_(world), place_(place) {
    for (const auto& [host, slots] : place.slots) shares_.add(host, slots.size());
  }

  Traits traits() const override { return place_.traits; }
  std::vector<Batch> divide(const Jobs& jobs, const HostLoad& load) override {
    if (!place_.traits.takes_turns) return {{.jobs = jobs}};
    return shares_.next_turn(jobs, load, simulated_time(world_.time_));
  }
  FreeSlots free_slots(const HostLoad& load) override { return shares_.free_slots(load); }
  void emit(const Batch& /*batch*/) override {}
  std::string submit_command(const Batch& /*batch*/) const override { return "true"; }
  bool submit(const Batch& batch) override {
    world_.submit(place_, batch);
    return true;
  }
  std::vector<Activity> poll(Batches batches) override {
    std::map<std::uint64_t, Activity> by_batch;
    for (const Task& task : place_.running) by_batch[task.batch].running.insert(task.job);
    for (const Task& task : place_.waiting) by_batch[task.batch].queued.insert(task.job);
    std::vector<Activity> activities;
    for (const Batch* batch : batches) {
      if (is_down()) {
        activities.push_back({.trouble = "down"});
        world_.cut_off_.insert(batch->jobs);
      } else if (place_.traits.takes_turns) {
        activities.push_back({.running = by_batch.contains(batch->number) ? batch->jobs : Jobs()});
      } else {
        activities.push_back(by_batch[batch->number]);
      }
    }
    return activities;
  }
  void withdraw(const Batch& batch, const Jobs& jobs) override {
    const auto is_meant = [&](const Task& task) {
      return task.batch == batch.number && jobs.contains(task.job);
    };
    if (is_down()) return world_.cut_off_.insert(jobs);
    std::erase_if(place_.waiting, is_meant);
    std::erase_if(place_.running, is_meant);
  }
  void cancel(Batches batches) override {
    for (const Batch* batch : batches) withdraw(*batch, batch->jobs);
  }

 private:
  bool is_down() const { return world_.time_ < place_.down_until; }

  SimulatedWorld& world_;
  Place& place_;
  HostShares shares_;
};

SimulatedWorld::SimulatedWorld(const Bundle& bundle, std::uint64_t seed)
    : bundle_(bundle),
      starts_(bundle),
      random_(seed),
      failing_(static_cast<Failing>(seed % 4)),
      kill_chance_(chance(0.3) ? 0.01 : 0) {
  const Strings& names = bundle.plan().backends;
  const std::uint64_t sound = random_() % names.size();
  for (std::size_t i = 0; i < names.size(); ++i)
    places_.emplace(names[i], make_place(names[i], i == sound));
}

SimulatedWorld::Place SimulatedWorld::make_place(const std::string& name, bool is_sound) {
  Place place{name, {Seconds(20), Seconds(120), Seconds(30), Seconds(6 * 3600), true}};
  if (!is_sound && chance(0.5)) place.health = static_cast<Health>(1 + random_() % 3);
  place.job_seconds = 30 + up_to(chance(0.1) ? 3000 : 100);
  place.loss_chance = chance(0.5) ? 0.1 : 0;
  const std::uint64_t scale = 1 + bundle_.layout().job_count() / 30;
  if (name == "hosts") {
    place.traits.takes_turns = true;
    place.traits.record_delay = {};
    for (const char* host : {"a", "b", "c"}) place.slots[host].resize(1 + random_() % (2 * scale));
    if (chance(0.6)) place.broken_host = chance(0.5) ? "a" : "c";
    return place;
  }
  place.slots[""].resize(2 * scale + random_() % (3 * scale));
  if (chance(0.3)) place.cap = place.slots[""].size() + random_() % 4;
  if (place.cap != UINT64_MAX && chance(0.3)) place.traits.max_queued = place.cap;
  return place;
}

bool SimulatedWorld::always_fails(Serial serial) const {
  const Layout& layout = bundle_.layout();
  if (failing_ == Failing::kScattered) return serial.value % 7 == 3;
  if (failing_ == Failing::kFirstPoints)
    return layout.point_of(serial).value < layout.point_count() * 3 / 4;
  return failing_ == Failing::kAll;
}

Serials SimulatedWorld::sound_serials() const {
  Serials sound;
  for (const Serial serial : bundle_.layout().all_serials().members()) {
    if (bundle_.layout().is_listed(serial) && !always_fails(serial)) sound.insert(serial);
  }
  return sound;
}

void SimulatedWorld::forbid(const Serials& serials) {
  forbidden_.insert(serials);
  kill_chance_ = 0;
}

Surroundings SimulatedWorld::surroundings() {
  const auto wait = [this](Seconds duration) { pass(duration.count()); };
  return {.now = [this] { return simulated_time(time_); },
          .pause = wait,
          .await_event = wait,
          .backend =
              [this](const std::string& name, const auto&... /*unused*/) {
                return std::make_unique<SiteBackend>(*this, places_.at(name));
              }};
}

void SimulatedWorld::pass(double seconds) {
  time_ += seconds;
  for (auto& [name, place] : places_) {
    advance(place);
    if (!place.traits.takes_turns && time_ > place.down_until + 300 && chance(0.01))
      place.down_until = time_ + up_to(1000);
  }
  if (time_ > 1e6) throw Error("it does not end");
  if (chance(kill_chance_)) throw CommandKilled();
}

void SimulatedWorld::advance(Place& place) {
  std::erase_if(place.waiting, [&](const Task& task) {
    double& slot = *std::ranges::min_element(place.slots.at(task.host));
    const double start = std::max(slot, task.time);
    if (start > time_) return false;
    const bool is_broken = !task.host.empty() && task.host == place.broken_host;
    slot = start + (is_broken ? 1 : place.job_seconds * (0.5 + up_to(1)));
    place.running.emplace_back(task).time = slot;
    return true;
  });
  std::erase_if(place.running, [&](const Task& task) {
    if (task.time > time_) return false;
    if (place.health != Health::kLosesAll && !chance(place.loss_chance)) finish(place, task);
    return true;
  });
}

void SimulatedWorld::finish(const Place& place, const Task& task) {
  const Layout& layout = bundle_.layout();
  const bool is_broken =
      place.health == Health::kFailsAll || (!task.host.empty() && task.host == place.broken_host);
  RecordWriter writer(bundle_.new_record_file(task.job));
  std::vector<Content> contents;
  contents.push_back({std::string(kStdout), {}, "x 1\n"});
  for (const Serial serial : task.serials.without(done_).members()) {
    Record record;
    record.point = layout.point_of(serial);
    record.replication = layout.replication_of(serial);
    record.fingerprint = bundle_.plan().fingerprint_at(record.point);
    record.status = starts_.checksum_at(layout.position_of(serial));
    record.backend = place.name;
    record.host = task.host.empty() ? place.name : task.host;
    record.duration_us = static_cast<std::uint64_t>(1e6 * place.job_seconds) / layout.job_size();
    record.started_ms = 10'000'000 * ++records_;
    if (always_fails(serial)) record.failure = "exit code 3";
    if (is_broken && failing_ != Failing::kAll) record.failure = "exit code 127";
    const std::uint64_t attempts = record.failure.empty() ? 1 : bundle_.campaign().jobs.retries + 1;
    for (std::uint64_t i = 0; i < attempts; ++i) writer.gather(record, contents);
    tried_.insert(serial);
    if (is_broken) unlucky_.insert(serial);
    if (record.failure.empty()) done_.insert(serial);
  }
  writer.close();
}

void SimulatedWorld::submit(Place& place, const Batch& batch) {
  if (place.health == Health::kRefusesAll) throw Error("no such queue");
  if (time_ < place.down_until) throw Deferral("down");
  if (place.waiting.size() + place.running.size() + batch.jobs.size() > place.cap)
    throw QueueFull("full");
  const Layout& layout = bundle_.layout();
  for (const Job job : batch.jobs.members()) {
    Task task{batch.number, job, {}, batch.host, time_ + (batch.host.empty() ? 10 : 0)};
    for (const Serial serial : layout.serials_of(job).within(batch.serials).members()) {
      if (layout.is_listed(serial)) task.serials.insert(serial);
    }
    check(task);
    place.waiting.push_back(task);
  }
  File::create(bundle_.batch_note(batch.number, "id")).write("id");
}

void SimulatedWorld::check(const Task& task) {
  const auto fault = [&](std::string_view why) {
    faults_.push_back(formatted("job {} went at {:.0f} s, although {}", task.job, time_, why));
  };
  if (task.serials.empty()) fault("it has nothing to run");
  if (!task.serials.within(forbidden_).empty()) fault("its attempts were used up");
  if (cut_off_.contains(task.job)) return;
  for (const auto& [name, place] : places_) {
    if (std::ranges::count(place.waiting, task.job, &Task::job) > 0 ||
        std::ranges::count(place.running, task.job, &Task::job) > 0)
      fault("it was alive");
  }
}

std::string SimulatedWorld::describe() const {
  std::string text = formatted("at {:.0f} s, failing {}", time_, static_cast<int>(failing_));
  for (const auto& [name, place] : places_)
    text += formatted("; {}: health {}, {:.0f} s, loses {}, broken host '{}'", name,
                      static_cast<int>(place.health), place.job_seconds, place.loss_chance,
                      place.broken_host);
  return text;
}

}  // namespace mrip
