#include "mrip/backend/grid/grid.h"

#include <algorithm>
#include <utility>

#include "mrip/backend/directives.h"
#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/bundle/parcel.h"
#include "mrip/bundle/status_pack.h"
#include "mrip/status/generator.h"

namespace mrip {
namespace {

constexpr std::uint64_t kDefaultSandbox = 10U << 20U;

Strings jdl_names(std::string_view line) {
  Strings names;
  const std::string text = to_lower(line);
  for (const std::string_view statement : split(text, ';')) {
    const std::string_view name = trim(statement.substr(0, statement.find('=')));
    if (is_made_of(name, "_")) names.emplace_back(name);
  }
  return names;
}

DirectiveSyntax jdl_syntax() {
  return {.marker = "",
          .names_in = jdl_names,
          .reserved = {{{"parameters", "parameterstart", "parameterstep"},
                        "mrip numbers the jobs itself; use 'max_parametric'"},
                       {{"executable", "arguments", "inputsandbox", "outputsandbox"},
                        "mrip's line for it is needed; change that one instead"}}};
}

}  // namespace

std::vector<KeyRule> GridBackend::keys(std::vector<KeyRule> own) {
  own.insert(own.begin(), {kTemplateKey.rule(), kStorageKey.rule(), kMaxParametricKey.rule(),
                           kMaxSandboxKey.rule()});
  return own;
}

GridBackend::GridBackend(const Bundle& bundle, std::string name, std::uint64_t default_parametric)
    : bundle_(bundle),
      settings_(settings_of(bundle, name)),
      name_(std::move(name)),
      max_parametric_(settings_.count(kMaxParametricKey, default_parametric)) {}

Backend::Traits GridBackend::traits() const {
  return {.fastest_poll = Seconds(1),
          .slowest_poll = Seconds(300),
          .record_delay = {},
          .patience = Seconds(6 * 3600),
          .shares_folder = false};
}

std::uint64_t GridBackend::jobs_in_sandbox() const {
  constexpr std::uint64_t kScriptsAndNotes = 16U << 10U;
  constexpr std::uint64_t kNameAndHeader = 300;
  std::uint64_t fixed =
      kScriptsAndNotes + size_of_file(bundle_.worker()) + size_of_file(bundle_.plan_file());
  for (const InputFile& file : bundle_.campaign().files) fixed += file.size + kNameAndHeader;
  const Layout& layout = bundle_.layout();
  std::uint64_t job_size = 1;
  for (const Layout::Cut& cut : layout.cuts())
    job_size = std::max(job_size, std::min(cut.job_size, cut.serials.size()));
  const std::uint64_t statuses = bundle_.campaign().streams.common && layout.tiles().size() == 1
                                     ? job_size / layout.point_count() + 2
                                     : job_size;
  const std::size_t words =
      find_generator(bundle_.campaign().streams.series.generator).state_words();
  const bool has_statuses = bundle_.campaign().streams.has_statuses;
  if (has_statuses)
    fixed += std::min(kMostWitnesses, layout.point_count()) *
             (pack_size({0, 1}, words) + kNameAndHeader);
  const std::uint64_t each =
      (has_statuses ? pack_size({0, statuses}, words) : 0) + kNameAndHeader + 10 * job_size;

  const std::uint64_t limit = settings_.count(kMaxSandboxKey, kDefaultSandbox);
  if (fixed + each > limit && storage().empty()) {
    throw InputError(
        "the input sandbox of one job would be {}, and the limit is {}; in [{}], name a folder on "
        "a storage element with 'storage' or raise 'max_sandbox', or else lower the job size",
        format_size(fixed + each), format_size(limit), name_);
  }
  return fixed > limit ? 0 : (limit - fixed) / each;
}

std::vector<Batch> GridBackend::divide(const Jobs& jobs, const HostLoad& /*load*/) {
  const std::uint64_t fitting = jobs_in_sandbox();
  const std::uint64_t size = fitting == 0 ? max_parametric_ : std::min(fitting, max_parametric_);
  std::vector<Batch> batches;
  for (std::uint64_t first = 0, count = jobs.size(); first < count; first += size) {
    batches.push_back({.jobs = jobs.slice({first, first + size})});
  }
  return batches;
}

void GridBackend::emit(const Batch& batch) {
  if (!std::exchange(inputs_written_, true)) {
    write_inputs_parcel(bundle_);
    inputs_version_.clear();
  }
  ScriptValues values = write_sandbox_script(bundle_, batch, settings_);
  Strings sandbox{values.texts["script"], bundle_.relative(bundle_.worker())};
  for (const Path& parcel : {bundle_.inputs_parcel(), batch_parcel(bundle_, batch)}) {
    const std::string name = bundle_.relative(parcel);
    sandbox.push_back(jobs_in_sandbox() == 0
                          ? stored_input(formatted("{}/{}/{}", storage(), version_of(parcel), name))
                          : name);
  }
  values.texts["input_sandbox"] = jdl_list(sandbox);
  values.texts["storage"] = storage();
  add_values(values);
  const std::string jdl = at_place(formatted("in [{}]", name_), [&] {
    return render_directives(name_ + ".jdl", values, settings_, jdl_syntax());
  });
  write_file(bundle_.batch_file(batch.number, "jdl"), jdl);
}

std::string GridBackend::version_of(const Path& parcel) const {
  if (parcel != bundle_.inputs_parcel()) return checksum_of_file(parcel).string();
  if (inputs_version_.empty()) inputs_version_ = checksum_of_file(parcel).string();
  return inputs_version_;
}

std::string GridBackend::submit_command(const Batch& batch) const {
  std::string command;
  if (jobs_in_sandbox() == 0) {
    for (const Path& parcel : {bundle_.inputs_parcel(), batch_parcel(bundle_, batch)}) {
      const std::string name = bundle_.relative(parcel);
      // A JDL that an earlier release emitted names no version.
      const std::string version = version_of(parcel);
      const bool has_version =
          read_file(bundle_.batch_file(batch.number, "jdl"), 4U << 20U).find(version) !=
          std::string::npos;
      const std::string mark =
          formatted("{}/{}.{}.stored", bundle_.relative(bundle_.batches()), name, version);
      command += formatted("{{ [ -e {0} ] || {{ {1} >&2 && : >{0}; }}; }} && ", mark,
                           upload_command(name, formatted("{}/{}{}", storage(),
                                                          has_version ? version + '/' : "", name)));
    }
  }
  return command +
         submit_jdl_command(batch, bundle_.relative(bundle_.batch_file(batch.number, "jdl")));
}

bool GridBackend::submit(const Batch& batch) {
  submit_or_throw(bundle_, batch, submit_command(batch), refusal_phrases());
  return true;
}

std::string GridBackend::storage() const {
  std::string folder = settings_.text(kStorageKey);
  while (folder.ends_with('/')) folder.pop_back();
  return folder.empty() ? "" : formatted("{}/mrip-{}", folder, bundle_.plan().token);
}

std::string jdl_list(const Strings& items) {
  return items.empty() ? "" : "{\"" + join(items, "\", \"") + "\"}";
}

}  // namespace mrip
