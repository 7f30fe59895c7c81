// mrip-mpi TASKS WORKER ARGUMENTS...: each rank runs the worker's command line once for each task
// that it gets. Rank 0 hands out the tasks as ranks come free, and runs its share of them too.
#include <mpi.h>

#include <algorithm>
#include <cstdio>
#include <optional>

#include "mrip/base/error.h"
#include "mrip/base/numbers/natural.h"
#include "mrip/base/system/host.h"
#include "mrip/base/system/process.h"
#include "mrip/campaign/campaign.h"

namespace mrip {
namespace {

constexpr const char* kUsage =
    "usage: mpirun mrip-mpi TASKS WORKER ARGUMENTS...\n'mrip run --on mpi' calls it for you.";
constexpr long kNoTask = -1;

/// With these, a simulator that uses MPI itself would try to join our job.
Strings environment_without_mpi() {
  Strings entries = current_environment();
  std::erase_if(entries, [](const std::string& entry) {
    return std::ranges::any_of(
        WordList{"OMPI_", "PMIX_", "PMI_", "ORTE_", "PRTE_", "OPAL_", "HYDRA_", "HYDI_"},
        [&](std::string_view prefix) { return entry.starts_with(prefix); });
  });
  return entries;
}

/// Runs one task at a time, without blocking.
class Slot {
 public:
  explicit Slot(Strings worker) : worker_(std::move(worker)) {}

  void start(long task) {
    Command command{.arguments = worker_,
                    .environment = environment_without_mpi(),
                    .output = &errors_,
                    .errors = &errors_,
                    .lifetime = Lifetime::kStoppedWithParent};
    command.arguments.insert(command.arguments.end(), {"--task", std::to_string(task)});
    process_.emplace(command);
  }

  bool is_busy() { return process_ && !process_->poll(); }

 private:
  Strings worker_;
  File errors_ = File::standard_stream(2);
  std::optional<Process> process_;
};

/// MPI's own waits spin, which would take a core from the simulators.
class Dozer {
 public:
  void doze() {
    wait_for_events({},
                    std::clamp(Seconds(Clock::now() - awake_) / 20, Seconds(1e-4), Seconds(0.05)));
    if (stop_requested()) throw Error("stopped by a signal");
  }
  void wake() { awake_ = Clock::now(); }

 private:
  Clock::time_point awake_ = Clock::now();
};

std::optional<int> waiting_sender() {
  int waiting = 0;
  MPI_Status status;
  MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &waiting, &status);
  return waiting != 0 ? std::optional(status.MPI_SOURCE) : std::nullopt;
}

void coordinate(Slot& slot, long tasks, int other_ranks) {
  Dozer dozer;
  for (long next = 0; slot.is_busy() || next < tasks || other_ranks > 0;) {
    if (const auto rank = waiting_sender()) {
      MPI_Recv(nullptr, 0, MPI_LONG, *rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      const long task = next < tasks ? next++ : kNoTask;
      MPI_Send(&task, 1, MPI_LONG, *rank, 0, MPI_COMM_WORLD);
      other_ranks -= task == kNoTask ? 1 : 0;
      dozer.wake();
    } else if (next < tasks && !slot.is_busy()) {
      slot.start(next++);
    } else {
      dozer.doze();
    }
  }
}

void follow(Slot& slot) {
  for (Dozer dozer;;) {
    MPI_Send(nullptr, 0, MPI_LONG, 0, 0, MPI_COMM_WORLD);
    for (dozer.wake(); !waiting_sender();) dozer.doze();
    long task = kNoTask;
    MPI_Recv(&task, 1, MPI_LONG, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (task == kNoTask) return;
    for (slot.start(task); slot.is_busy();) dozer.doze();
  }
}

void run_rank(const Strings& arguments) {
  if (arguments.size() < 2) throw InputError("{}", kUsage);
  const auto tasks = static_cast<long>(parse_count(arguments[0], 1, kMaxJobs));
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Slot slot({arguments.begin() + 1, arguments.end()});
  if (rank == 0) {
    coordinate(slot, tasks, ranks - 1);
  } else {
    follow(slot);
  }
}

}  // namespace
}  // namespace mrip

// A failed replication is no failure here: mpirun would kill the other ranks. Records tell the
// rest.
int main(int count, char** words) {
  if (count == 2) {
    std::puts(std::string_view(words[1]) == "--version" ? "mrip-mpi (mrip " MRIP_VERSION ")"
                                                        : mrip::kUsage);
    return mrip::is_among(words[1], {"--help", "--version"}) ? 0 : 2;
  }
  MPI_Init(&count, &words);
  try {
    mrip::catch_stop_signals();
    mrip::run_rank({words + 1, words + count});
  } catch (...) {
    return mrip::stop_requested() ? 1 : mrip::report_current_exception("mrip-mpi");
  }
  MPI_Finalize();
  return 0;
}
