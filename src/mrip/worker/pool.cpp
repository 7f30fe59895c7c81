#include "mrip/worker/pool.h"

#include <sys/mman.h>
#include <cstdlib>

#include <atomic>
#include <csignal>
#include <list>

#include "mrip/worker/descendants.h"
#include "mrip/worker/gpus.h"

namespace mrip {
namespace {

/// A counter that forked children share.
class SharedCounter {
 public:
  SharedCounter()
      : memory_(mmap(nullptr, sizeof(std::uint64_t), PROT_READ | PROT_WRITE,
                     MAP_SHARED | MAP_ANONYMOUS, -1, 0)) {
    if (memory_ == MAP_FAILED) throw Error("cannot share memory: {}", system_reason());
  }
  SharedCounter(const SharedCounter&) = delete;
  SharedCounter& operator=(const SharedCounter&) = delete;
  ~SharedCounter() { munmap(memory_, sizeof(std::uint64_t)); }

  std::uint64_t taken() const {
    return std::atomic_ref(*static_cast<std::uint64_t*>(memory_)).load();
  }
  std::uint64_t take() const { return std::atomic_ref(*static_cast<std::uint64_t*>(memory_))++; }

 private:
  void* memory_;
};

int take_jobs(const Bundle& bundle, const std::vector<Job>& jobs, const SharedCounter& next,
              const JobOptions& options) {
  const std::uint64_t gpus = options.hands_out_gpus ? bundle.campaign().jobs.gpus : 0;
  std::optional<GpuClaim> claim;
  while (gpus > 0 && !(claim = GpuClaim::try_for(gpus, bundle.plan().token + options.host))) {
    if (stop_requested() || next.taken() >= jobs.size()) return stop_requested() ? 1 : 0;
    pause_for(Seconds(0.1));
  }
  if (claim) setenv("CUDA_VISIBLE_DEVICES", claim->devices().c_str(), 1);
  JobRunner runner(bundle, options);
  int code = 0;
  try {
    for (std::uint64_t task = next.take(); task < jobs.size(); task = next.take()) {
      if (!runner.run(jobs[task]) || runner.is_finished()) code = 1;
      if (runner.is_finished()) break;
    }
  } catch (const Error&) {
    runner.finish();
    throw;
  }
  runner.finish();
  return stop_requested() ? 1 : code;
}

}  // namespace

int run_pool(const Bundle& bundle, const Jobs& jobs, std::uint64_t slots,
             const JobOptions& options) {
  adopt_orphans();
  const std::vector<Job> queue = jobs.members();
  const SharedCounter next;
  const std::function<int()> body = [&] { return take_jobs(bundle, queue, next, options); };
  std::list<Process> children;
  while (children.size() < std::min<std::uint64_t>(slots, queue.size()))
    children.emplace_back(body);

  int code = 0;
  std::uint64_t replacements_left = queue.size();
  while (!children.empty() && !stop_requested()) {
    wait_for_events({}, Seconds(60));
    for (auto child = children.begin(); child != children.end();) {
      const auto status = child->poll();
      if (status) code = std::max(code, status->signal != 0 ? 1 : status->code);
      if (status && status->signal != 0)
        warn(formatted("a slot was killed by signal {}", status->signal));
      // Its job is lost for now, but its slot need not be.
      if (status && status->signal != 0 && replacements_left > 0) {
        children.emplace_back(body);
        --replacements_left;
      }
      child = status ? children.erase(child) : std::next(child);
    }
  }
  if (stop_requested()) warn("stopped by a signal, as at a walltime or a cancel");
  for (const Process& child : children) child.send(SIGTERM);
  children.clear();
  end_all_children();
  return stop_requested() ? 1 : code;
}

}  // namespace mrip
