// mrip-worker: the static program in every bundle. Job scripts call it; people need not.
#include <algorithm>
#include <map>
#include <span>

#include "mrip/base/numbers/natural.h"
#include "mrip/base/system/host.h"
#include "mrip/bundle/batch.h"
#include "mrip/bundle/parcel.h"
#include "mrip/worker/pool.h"
#include "mrip/worker/remote.h"

namespace mrip {
namespace {

constexpr std::string_view kUsage = R"(usage:
  mrip-worker run --bundle DIR --batch N [--task I] [--scratch DIR] [--records FILE]
  mrip-worker run --bundle DIR --jobs A:B,C [--slots N] [--scratch DIR]
  mrip-worker unpack --bundle DIR < PARCEL
  mrip-worker start --bundle DIR --batch N < PARCEL
  mrip-worker serve --bundle DIR < REQUEST)";

/// `--name value` pairs. CLI11 would double the size of what every grid job has to carry.
class Options {
 public:
  explicit Options(std::span<char*> words) {
    const WordList kKnown{"--bundle", "--batch",   "--task",   "--jobs",
                          "--slots",  "--scratch", "--records"};
    for (; !words.empty(); words = words.subspan(2)) {
      if (words.size() < 2 || !is_among(words[0], kKnown)) throw InputError("{}", kUsage);
      values_[words[0]] = words[1];
    }
  }

  bool has(const std::string& name) const { return values_.contains(name); }
  std::string text(const std::string& name) const { return has(name) ? values_.at(name) : ""; }
  std::uint64_t number(const std::string& name, std::uint64_t least = 0) const {
    return at_place(name, [&] { return parse_count(text(name), least, UINT32_MAX); });
  }

 private:
  std::map<std::string, std::string> values_;
};

/// A leading $NAME is the node's own variable, as in "$TMPDIR/mrip". Where it is not set, the
/// bundle's folder serves.
Path scratch_folder(const std::string& setting) {
  if (!setting.starts_with('$')) return setting;
  const std::size_t slash = std::min(setting.find('/'), setting.size());
  std::string name = setting.substr(1, slash - 1);
  std::erase_if(name, [](char c) { return c == '{' || c == '}'; });
  const std::string value = environment_variable(name.c_str());
  return value.empty() ? "" : value + setting.substr(slash);
}

int run(const Path& root, const Options& options) {
  const Bundle bundle(root);
  Batch batch = options.has("--jobs") ? Batch{.jobs = Jobs::parse(options.text("--jobs")),
                                              .serials = bundle.layout().all_serials(),
                                              .hands_out_gpus = true}
                                      : load_batch(bundle, options.number("--batch"));
  const Job first_job = batch.jobs.empty() ? Job() : batch.jobs.front();
  if (options.has("--task")) batch.jobs = batch.job_of_task(options.number("--task"));
  if (batch.jobs.empty() || batch.jobs.back().value >= bundle.layout().job_count()) {
    throw InputError("there is no such task or job");
  }
  if (options.has("--records") && batch.jobs.size() > 1)
    throw InputError("--records takes a single job");
  const std::uint64_t slots = options.has("--slots") ? options.number("--slots", 1)
                                                     : std::max<std::uint64_t>(batch.slots, 1);
  return run_pool(bundle, batch.jobs, slots,
                  {.scratch = scratch_folder(options.text("--scratch")),
                   .record_file = options.text("--records"),
                   .host = batch.host,
                   .backend = batch.backend,
                   .hands_out_gpus = batch.hands_out_gpus,
                   .serials = batch.serials,
                   .known = batch.known,
                   .seen = batch.seen,
                   .witnesses = batch.witnesses,
                   .witness_job = first_job,
                   .patience = batch.is_one_of_many ? 0.1 : 10});
}

int dispatch(std::span<char*> words) {
  if (words.empty()) throw InputError("{}", kUsage);
  const std::string_view verb = words[0];
  if (verb == "--help" || verb == "--version") {
    File::standard_stream(1).write(
        formatted("{}\n", verb == "--help" ? kUsage : "mrip-worker (mrip " MRIP_VERSION ")"));
    return 0;
  }
  const Options options(words.subspan(1));
  const Path root = options.has("--bundle") ? Path(options.text("--bundle")) : sibling_program(".");
  if (verb == "run") {
    catch_stop_signals();
    return run(root, options);
  }
  if (verb == "unpack") {
    unpack_parcel(File::standard_stream(0), BundlePaths(root));
  } else if (verb == "start") {
    if (!start_remote_batch(BundlePaths(root), options.number("--batch"), File::standard_stream(0)))
      return kExitToBeInstalled;
  } else if (verb == "serve") {
    serve_request(BundlePaths(root), read_all(File::standard_stream(0), 256U << 20U),
                  File::standard_stream(1));
  } else {
    throw InputError("{}", kUsage);
  }
  return 0;
}

}  // namespace
}  // namespace mrip

int main(int count, char** words) {
  mrip::send_warnings_to([](const std::string& text) { mrip::note("mrip-worker: " + text); });
  try {
    return mrip::dispatch(std::span(words, static_cast<std::size_t>(count)).subspan(1));
  } catch (...) {
    return mrip::report_current_exception("mrip-worker");
  }
}
