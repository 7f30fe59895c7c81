#include "mrip/worker/environment.h"

#include <algorithm>
#include <map>

#include "mrip/base/system/host.h"
#include "mrip/campaign/command_words.h"

namespace mrip {
namespace {

/// Thread pools take every core of the machine unless they are told otherwise.
void set_threads(const Campaign& campaign, Variables& variables) {
  const auto& own = campaign.environment.variables;
  if (variables.contains("OMP_NUM_THREADS") || own.contains("OMP_NUM_THREADS")) return;
  const std::string threads =
      std::to_string(starts_ranks(campaign.command) ? 1 : campaign.jobs.cpus);
  for (const char* name : {"OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS",
                           "BLIS_NUM_THREADS", "NUMEXPR_NUM_THREADS", "NUMBA_NUM_THREADS"})
    variables.emplace(name, threads);
}

/// Most formats hold the bare state, and a model of the library needs the rest.
void describe_statuses(const Streams& streams, Variables& variables) {
  variables["MRIP_STATUS_FORMAT"] = streams.format;
  variables["MRIP_GENERATOR"] = streams.series.generator;
  if (streams.series.technique == Technique::kSequenceSplitting)
    variables["MRIP_SPACING"] = streams.series.spacing.string();
}

}  // namespace

SimulatorEnvironment::SimulatorEnvironment(const Campaign& campaign) : own_(campaign.environment) {
  Variables variables = current_variables();
  std::erase_if(variables, [&](const auto& entry) {
    const std::string& name = entry.first;
    return is_among(name, {"PWD", "TMPDIR", "MRIP_STATUS", "MRIP_STATUS_FORMAT", "MRIP_GENERATOR",
                           "MRIP_SPACING", "MRIP_REPLICATION", "MRIP_POINT"}) ||
           name.starts_with("MRIP_PARAMETER_") || (campaign.seeds && name.starts_with("MRIP_SEED"));
  });
  if (own_.sets_numeric_locale || own_.variables.contains("LC_NUMERIC"))
    set_numeric_locale(variables);
  if (own_.sets_threads) set_threads(campaign, variables);
  if (campaign.streams.has_statuses) describe_statuses(campaign.streams, variables);
  for (const auto& [name, value] : variables) {
    if (!own_.variables.contains(name)) shared_.push_back(formatted("{}={}", name, value));
  }
}

Strings SimulatorEnvironment::entries(const Placeholders& placeholders, const Path& working_folder,
                                      const Path& temporary_folder) const {
  Strings entries = shared_;
  for (const auto& [name, value] : own_.variables)
    entries.push_back(name + '=' + placeholders.fill(value));
  std::ranges::move(placeholders.environment(), std::back_inserter(entries));
  entries.push_back("PWD=" + working_folder.string());
  if (!own_.variables.contains("TMPDIR")) entries.push_back("TMPDIR=" + temporary_folder.string());
  return entries;
}

std::string search_path(const Campaign& campaign, const Placeholders& placeholders) {
  const auto own = campaign.environment.variables.find("PATH");
  return own == campaign.environment.variables.end() ? environment_variable("PATH")
                                                     : placeholders.fill(own->second);
}

}  // namespace mrip
