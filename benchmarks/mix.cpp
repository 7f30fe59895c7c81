// bench-mix REPLICATIONS SEED: the real supervisor on a real bundle, against three simulated back
// ends of different speeds that each lose a fifth of their jobs. Prints JSON.
#include <algorithm>
#include <cstdio>
#include <deque>
#include <random>

#include "mrip/backend/shares.h"
#include "mrip/backend/supervisor.h"
#include "mrip/base/files/folder.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/campaign/campaign_reader.h"

namespace mrip {
namespace {

constexpr double kLossChance = 0.2;

struct Site {
  std::string name;
  std::uint64_t slots;
  double seconds_for_each;
  /// From a submission to the earliest start.
  double latency;
  Backend::Traits traits;
};

/// A lost job dies at a random moment, and returns nothing.
class SimulatedSite final : public Backend {
 public:
  SimulatedSite(Site site, const Bundle& bundle, const double& time, std::mt19937_64& random)
      : site_(std::move(site)),
        bundle_(bundle),
        starts_(bundle),
        time_(time),
        random_(random),
        free_at_(site_.slots) {
    shares_.add("host", site_.slots);
  }

  Traits traits() const override { return site_.traits; }
  std::vector<Batch> divide(const Jobs& jobs, const HostLoad& load) override {
    if (!site_.traits.takes_turns) return {{.jobs = jobs}};
    return shares_.next_turn(
        jobs, load, Clock::time_point(std::chrono::duration_cast<Clock::duration>(Seconds(time_))));
  }
  FreeSlots free_slots(const HostLoad& load) override { return shares_.free_slots(load); }
  void emit(const Batch& /*batch*/) override {}
  std::string submit_command(const Batch& /*batch*/) const override { return "true"; }
  bool submit(const Batch& batch) override {
    for (const Job job : batch.jobs.members())
      waiting_.push_back({batch.number, job, time_ + site_.latency});
    File::create(bundle_.batch_note(batch.number, "id")).write("id");
    return true;
  }
  std::vector<Activity> poll(Batches batches) override {
    advance();
    std::map<std::uint64_t, Activity> by_batch;
    for (const Task& task : waiting_) by_batch[task.batch].queued.insert(task.job);
    for (const Task& task : running_) by_batch[task.batch].running.insert(task.job);
    std::vector<Activity> activities;
    for (const Batch* batch : batches) activities.push_back(by_batch[batch->number]);
    return activities;
  }
  void withdraw(const Batch& batch, const Jobs& jobs) override {
    advance();
    const auto is_meant = [&](const Task& task) {
      return task.batch == batch.number && jobs.contains(task.job);
    };
    std::erase_if(waiting_, is_meant);
    std::erase_if(running_, is_meant);
  }
  void cancel(Batches /*batches*/) override {}

 private:
  struct Task {
    std::uint64_t batch;
    Job job;
    /// When it may start, and then when it ends.
    double time;
    bool is_lost = false;
  };

  double uniform() { return static_cast<double>(random_() >> 11U) * 0x1p-53; }

  void advance() {
    while (!waiting_.empty()) {
      double& slot = *std::ranges::min_element(free_at_);
      Task task = waiting_.front();
      const double start = std::max(slot, task.time);
      if (start > time_) break;
      task.is_lost = uniform() < kLossChance;
      const double length = site_.seconds_for_each *
                            static_cast<double>(bundle_.layout().serials_of(task.job).size()) *
                            (0.9 + 0.2 * uniform());
      slot = task.time = start + length * (task.is_lost ? uniform() : 1);
      running_.push_back(task);
      waiting_.pop_front();
    }
    std::erase_if(running_, [this](const Task& task) {
      if (task.time <= time_ && !task.is_lost) deliver(task.job);
      return task.time <= time_;
    });
  }

  void deliver(Job job) const {
    RecordWriter writer(bundle_.new_record_file(job));
    std::vector<Content> contents;
    contents.push_back({std::string(kStdout), {}, "x 1\n"});
    Record record;
    record.fingerprint = bundle_.plan().fingerprint;
    record.host = record.backend = site_.name;
    record.duration_us = static_cast<std::uint64_t>(1e6 * site_.seconds_for_each);
    for (const Serial serial : bundle_.layout().serials_of(job).members()) {
      record.replication = bundle_.layout().replication_of(serial);
      record.status = starts_.checksum_at(bundle_.layout().position_of(serial));
      writer.gather(record, contents);
    }
    writer.close();
  }

  Site site_;
  const Bundle& bundle_;
  Starts starts_;
  const double& time_;
  std::mt19937_64& random_;
  HostShares shares_;
  std::vector<double> free_at_;
  std::deque<Task> waiting_;
  std::vector<Task> running_;
};

void simulate(const std::string& replications, std::uint64_t seed) {
  const Seconds patience(6 * 3600);
  const std::vector<Site> sites{
      {"cluster", 100, 60, 30, {Seconds(0.5), Seconds(60), Seconds(90), patience, true}},
      {"grid", 60, 180, 600, {Seconds(1), Seconds(300), {}, patience, false}},
      {"hosts", 16, 30, 0, {Seconds(0.1), Seconds(30), {}, Seconds(20), false, false, true}}};
  const TemporaryFolder folder(is_folder("/dev/shm") ? Path("/dev/shm")
                                                     : system_temporary_folder());
  const Path file = folder.path() / "campaign.toml";
  File::create(file).write(
      formatted("name = 'mix'\nreplications = {}\ncommand = ['true', '{{seed}}']\nseeds = {{min = "
                "1, max = 1000000000}}\n",
                replications));
  const BundlePaths paths(folder.path() / "out");
  prepare_bundle_folder(paths);
  const BundleLock lock(paths);
  write_bundle({read_campaign(file), {"cluster", "grid", "hosts"}, folder.path() / "db"}, paths,
               lock);
  const Bundle bundle(paths.root());

  double time = 0;
  std::mt19937_64 random(seed);
  const auto pass = [&](Seconds duration) { time += duration.count(); };
  Deployment deployment(
      bundle, {.attended = true},
      {.now =
           [&] {
             return Clock::time_point(std::chrono::duration_cast<Clock::duration>(Seconds(time)));
           },
       .pause = pass,
       .await_event = pass,
       .backend =
           [&](const std::string& name, const auto&... /*unused*/) {
             return std::make_unique<SimulatedSite>(*std::ranges::find(sites, name, &Site::name),
                                                    bundle, time, random);
           }});
  Tracker tracker(deployment, &lock, RecordReader::Depth::kEverything);
  Supervisor(deployment, tracker, [] { return false; }).run();

  double rate = 0;
  std::string shares;
  for (const Site& site : sites) {
    rate += static_cast<double>(site.slots) / site.seconds_for_each;
    shares +=
        formatted(R"("{}": {}, )", site.name, tracker.records().backends().at(site.name).done);
  }
  // Every slot is busy to the very end, and a lost job wastes half of its time.
  const double ideal = static_cast<double>(bundle.layout().total()) / rate *
                       (1 + kLossChance / (1 - kLossChance) / 2);
  std::puts(formatted(R"({{{}"missing": {}, "makespan": {}, "ideal": {}}})", shares,
                      tracker.missing().size(), time, ideal)
                .c_str());
}

}  // namespace
}  // namespace mrip

int main(int count, char** words) {
  if (count != 3) return 2;
  mrip::simulate(words[1], std::stoull(words[2]));
}
