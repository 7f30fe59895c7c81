#include "mrip/backend/backend.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"

namespace mrip {

void Refusal::raise() const {
  if (kind == Kind::kBadInput) throw InputError("{}", words);
  throw Error("{}", words);
}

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

void submit_or_throw(const Bundle& bundle, const Batch& batch, const std::string& command,
                     const RefusalPhrases& phrases) {
  const Reply reply = submit_in_shell(bundle, batch, command);
  if (reply.status.ok()) return;
  const std::string words = reply.complaint();
  const auto says = [text = to_lower(words)](const Strings& some) {
    return std::ranges::any_of(
        some, [&](const std::string& phrase) { return text.find(phrase) != std::string::npos; });
  };
  if (says(phrases.queue_full)) throw QueueFull("The queue takes no more jobs for now:\n{}", words);
  // These are the system's words, which any client passes on.
  if (says(phrases.outage) || says({"connection refused", "timed out", "temporarily unavailable"}))
    throw Deferral("The server takes no jobs for now:\n{}", words);
  const bool about_array = says(phrases.array_too_large);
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
