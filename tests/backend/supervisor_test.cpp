// The real tracker and supervisor on a real bundle, against a simulated cluster and clock.
#include "mrip/backend/supervisor.h"

#include <random>

#include "mrip/base/files/folder.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/bundle/starts.h"
#include "mrip/campaign/campaign_reader.h"
#include "support/helpers.h"

namespace mrip {
namespace {

constexpr std::uint64_t kSimulatedJobs = 6;
constexpr double kSimulatedRecordDelay = 90;

/// Not an Error, so that nothing on the way can catch it.
struct Killed : std::exception {};

/// A queue with a cap, outages, holds, deaths, late records, failing downloads and false answers.
/// Its lies are shorter than mrip's patience for them: no program could see through longer ones.
class Cluster {
 public:
  Cluster(const Bundle& bundle, std::uint64_t seed) : bundle_(bundle), random_(seed) {
    cap_ = chance(0.5) ? 1 + random_() % kSimulatedJobs : kSimulatedJobs;
    traits_.max_queued = chance(0.2) ? cap_ : 0;
    traits_.shares_folder = chance(0.7);
    if (!traits_.shares_folder) traits_.record_delay = {};
  }

  double time() const { return time_; }
  const Backend::Traits& traits() const { return traits_; }
  const Strings& faults() const { return faults_; }
  std::uint64_t deaths() const { return deaths_; }
  std::uint64_t submissions() const { return tasks_.size(); }

  void pass(double seconds) {
    time_ += seconds;
    for (Task& task : tasks_) {
      if (traits_.shares_folder && time_ >= task.end + task.delay) deliver(task);
    }
    if (time_ > std::max(down_until_, lying_until_) + 150) {
      if (chance(0.02)) down_until_ = time_ + up_to(1500);
      if (chance(0.2)) lying_until_ = time_ + up_to(55);
    }
    if (time_ > 1e5) throw Error("it does not end");
    if (chance(0.02)) throw Killed();
  }

  void submit(const Batch& batch) {
    if (time_ < down_until_) throw Deferral("down");
    const auto alive =
        std::ranges::count_if(tasks_, [&](const Task& task) { return time_ < task.end; });
    if (static_cast<std::uint64_t>(alive) + batch.jobs.size() > cap_) {
      if (traits_.max_queued != 0 && time_ > lying_until_ + 60)
        faults_.emplace_back("max_queued was passed");
      throw QueueFull("full");
    }
    for (const Job job : batch.jobs.members()) {
      if (std::ranges::any_of(tasks_, [&](const Task& task) {
            return task.job == job && (time_ < task.end || !task.dies);
          }))
        faults_.push_back(
            formatted("job {} went again at {:.0f} s, although it was alive or done", job, time_));
      const double start = time_ + up_to(chance(0.1) ? 1000 : 20);
      const bool dies = deaths_ < 2 && chance(0.15);
      deaths_ += dies ? 1 : 0;
      tasks_.push_back(
          {batch.number, job, start, start + up_to(100), up_to(kSimulatedRecordDelay - 1), dies});
    }
    File::create(bundle_.batch_note(batch.number, "id")).write("id");
    if (chance(0.02)) throw Killed();
  }

  Activity poll(const Batch& batch) {
    if (time_ < down_until_) return {.trouble = "down"};
    Activity activity;
    for (Task& task : tasks_) {
      if (task.batch != batch.number) continue;
      if (time_ < lying_until_ && chance(0.7)) {
        // It leaves a job out, or where records are waited for, calls it ended.
        if (!traits_.shares_folder || chance(0.5)) {
          activity.unlisted.insert(task.job);
        } else {
          // The delay of records counts from that word.
          task.delay = std::clamp(time_ + kSimulatedRecordDelay - 1 - task.end, 0.0, task.delay);
        }
      } else if (time_ < task.end) {
        (time_ < task.start ? activity.queued : activity.running).insert(task.job);
      } else if (task.job.value % 2 == 0) {
        activity.unlisted.insert(task.job);
      }
    }
    return activity;
  }

  void fetch(Batch& batch, const Jobs& ended) {
    if (!traits_.shares_folder && chance(0.3)) return;
    for (Task& task : tasks_) {
      if (!traits_.shares_folder && task.batch == batch.number && ended.contains(task.job) &&
          time_ >= task.end)
        deliver(task);
    }
    batch.fetched.insert(ended);
  }

 private:
  struct Task {
    std::uint64_t batch;
    Job job;
    double start;
    double end;
    double delay;
    bool dies;
    bool is_delivered = false;
  };

  double up_to(double most) { return most * static_cast<double>(random_() >> 11U) * 0x1p-53; }
  bool chance(double probability) { return up_to(1) < probability; }

  void deliver(Task& task) const {
    if (task.dies || std::exchange(task.is_delivered, true)) return;
    Record record;
    record.fingerprint = bundle_.plan().fingerprint;
    record.replication = {task.job.value};
    record.status = Starts(bundle_).checksum_at({task.job.value});
    std::vector<Content> contents;
    contents.push_back({std::string(kStdout), {}, "x 1\n"});
    RecordWriter(bundle_.new_record_file(task.job)).append(record, contents);
  }

  const Bundle& bundle_;
  std::mt19937_64 random_;
  Backend::Traits traits_{Seconds(5), Seconds(60), Seconds(kSimulatedRecordDelay),
                          Seconds(6 * 3600), true};
  std::uint64_t cap_;
  double time_ = 0;
  double down_until_ = -200;
  double lying_until_ = -200;
  std::uint64_t deaths_ = 0;
  std::vector<Task> tasks_;
  Strings faults_;
};

class SimulatedBackend final : public Backend {
 public:
  explicit SimulatedBackend(Cluster& cluster) : cluster_(cluster) {}

  Traits traits() const override { return cluster_.traits(); }
  std::vector<Batch> divide(const Jobs& jobs, const HostLoad& /*load*/) override {
    std::vector<Batch> batches;
    for (std::uint64_t first = 0; first < jobs.size(); first += 4)
      batches.push_back({.jobs = jobs.slice({first, first + 4})});
    return batches;
  }
  void emit(const Batch& /*batch*/) override {}
  std::string submit_command(const Batch& /*batch*/) const override { return "true"; }
  bool submit(const Batch& batch) override {
    cluster_.submit(batch);
    return true;
  }
  std::vector<Activity> poll(Batches batches) override {
    std::vector<Activity> activities;
    for (const Batch* batch : batches) activities.push_back(cluster_.poll(*batch));
    return activities;
  }
  void cancel(Batches /*batches*/) override {}
  void fetch(Batches batches, std::span<const Jobs> ended) override {
    for (std::size_t i = 0; i < batches.size(); ++i) cluster_.fetch(*batches[i], ended[i]);
  }

 private:
  Cluster& cluster_;
};

Surroundings simulated(Cluster& cluster) {
  const auto pass = [&](Seconds duration) { cluster.pass(duration.count()); };
  return {
      .now =
          [&] {
            return Clock::time_point(
                std::chrono::duration_cast<Clock::duration>(Seconds(cluster.time())));
          },
      .pause = pass,
      .await_event = pass,
      .backend =
          [&](const auto&... /*unused*/) { return std::make_unique<SimulatedBackend>(cluster); },
      .tell = [](std::string_view /*remark*/) {}};
}

/// As a user does, who types the command again whenever it is killed.
Supervisor::Ending run_to_its_end(const Bundle& bundle, const BundleLock& lock, Cluster& cluster) {
  for (;;) {
    try {
      Deployment deployment(bundle, {.attended = true}, simulated(cluster));
      Tracker tracker(deployment, &lock, RecordReader::Depth::kHeaders);
      return Supervisor(deployment, tracker, [] { return false; }).run();
    } catch (const Killed&) {
      continue;
    }
  }
}

/// In memory where that can be had, since every batch's note is synced to its disk.
class Supervision : public testing::TestWithParam<std::uint64_t> {
 protected:
  TemporaryFolder folder_{is_folder("/dev/shm") ? Path("/dev/shm") : system_temporary_folder()};
};

TEST_P(Supervision, EndsLosesNothingAndSubmitsNothingThatIsAlive) {
  const Path file = folder_.path() / "campaign.toml";
  File::create(file).write(formatted(R"(name = "s"
      replications = {}
      command = ["true", "{{seed}}"]
      seeds = {{min = 1, max = 99}})",
                                     kSimulatedJobs));
  const BundlePaths paths(folder_.path() / "out");
  prepare_bundle_folder(paths);
  const BundleLock lock(paths);
  write_bundle({read_campaign(file), {"pbs"}, folder_.path() / "db"}, paths, lock);
  const Bundle bundle(paths.root());
  for (std::uint64_t seed = GetParam(); seed < GetParam() + 500; ++seed) {
    remove_tree(bundle.batches());
    remove_tree(bundle.root() / "records");
    Cluster cluster(bundle, seed);
    ASSERT_EQ(run_to_its_end(bundle, lock, cluster), Supervisor::Ending::kComplete) << seed;
    ASSERT_EQ(cluster.faults(), Strings()) << seed;
    ASSERT_EQ(RecordIndex(bundle, RecordReader::Depth::kEverything).done().size(), kSimulatedJobs)
        << seed;
    ASSERT_EQ(cluster.submissions(), kSimulatedJobs + cluster.deaths()) << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(Seeded, Supervision, testing::Values(0, 500, 1000, 1500));

}  // namespace
}  // namespace mrip
