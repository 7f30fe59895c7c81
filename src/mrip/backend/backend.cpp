#include "mrip/backend/backend.h"

#include <algorithm>
#include <initializer_list>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"

namespace mrip {

void Backend::fetch(Batches batches, std::span<const Jobs> ended) {
  for (std::size_t i = 0; i < batches.size(); ++i) batches[i]->fetched.insert(ended[i]);
}

Settings settings_of(const Bundle& bundle, const std::string& backend) {
  const auto& tables = bundle.campaign().backends;
  return tables.contains(backend) ? tables.at(backend) : Settings();
}

Reply submit_in_shell(const Bundle& bundle, const Batch& batch, const std::string& command,
                      Lifetime lifetime) {
  constexpr std::string_view kScript = R"(
    answer=$(eval "$1") || { code=$?; printf '%s\n' "$answer"; exit $code; }
    printf '%s\n' "$answer" >"$2.$$" && mv "$2.$$" "$2")";
  make_folders(bundle.logs());
  const std::string receipt = bundle.relative(bundle.batch_note(batch.number, "id"));
  // Copying a large campaign to a host is silent for long.
  return ask({.arguments = {"/bin/sh", "-c", std::string(kScript), "sh", command, receipt},
              .folder = bundle.root(),
              .lifetime = lifetime},
             Seconds(6 * 3600));
}

void submit_or_throw(const Bundle& bundle, const Batch& batch, const std::string& command) {
  const Reply reply = submit_in_shell(bundle, batch, command);
  if (reply.status.ok()) return;
  const std::string words = reply.complaint();
  const auto says = [text = to_lower(words)](std::initializer_list<std::string_view> phrases) {
    return std::ranges::any_of(phrases,
                               [&](auto phrase) { return text.find(phrase) != std::string::npos; });
  };
  // Slurm's "job submit limit" alone will not do: it says that of a walltime that is too long, too.
  if (says({"submitjob", "would exceed", "maximum number of jobs", "temporarily un",
            "jobs are allowed per user", "jobs are allowed per cluster", "pending job threshold",
            "max_jobs_per_owner", "max_jobs_submitted"}))
    throw QueueFull("The queue takes no more jobs for now:\n{}", words);
  if (says({"premature end of message", "cannot connect to", "connection refused", "end of file",
            "unable to contact slurm", "timed out", "communication failure",
            "unable to contact qmaster", "unable to send message to qmaster",
            "failed receiving gdi request", "lsf is down", "daemon not responding",
            "failed to connect to", "find address of local schedd"}))
    throw Deferral("The server takes no jobs for now:\n{}", words);
  const bool about_array = says({"array", "max_jobs_per_submission"});
  throw Error("batch {} was refused ({}):\n{}\n{} the campaign file, and repeat the command.",
              batch.number, command, words,
              about_array ? formatted("Lower 'max_array' in [{}] of", batch.backend)
                          : "If need be, correct");
}

Reply ask(const Command& command, Seconds patience) {
  try {
    return run_command(command, patience);
  } catch (const Error& error) {
    return {{.code = 127}, "", error.what()};
  }
}

}  // namespace mrip
