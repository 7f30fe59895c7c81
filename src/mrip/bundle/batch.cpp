#include "mrip/bundle/batch.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/text/encoding.h"
#include "mrip/base/text/json.h"

namespace mrip {
namespace {

constexpr std::uint64_t kBatchVersion = 1;
constexpr std::uint64_t kMaxReceiptSize = 64U << 20U;
/// After a point was dropped, earlier releases wrote a range for every replication.
constexpr std::uint64_t kMaxNoteSize = 1U << 30U;

Json versions_to_json(const std::vector<KnownVersion>& versions) {
  Json json = Json::array();
  for (const auto& [file, hosts] : versions)
    json.push_back({{"name", repair_utf8(file.name)},
                    {"path", repair_utf8(file.path)},
                    {"size", file.size},
                    {"checksum", file.checksum.string()},
                    {"hosts", hosts}});
  return json;
}

std::vector<KnownVersion> versions_from_json(const Json& json) {
  std::vector<KnownVersion> versions;
  for (const Json& one : json) {
    versions.push_back({{one.at("name").get<std::string>(), one.at("path").get<std::string>(),
                         one.at("size").get<std::uint64_t>(),
                         Checksum::parse(one.at("checksum").get<std::string>())},
                        one.at("hosts").get<Strings>()});
  }
  return versions;
}

Json witnesses_to_json(const std::vector<Witness>& witnesses) {
  Json json = Json::array();
  for (const auto& [serial, outputs] : witnesses)
    json.push_back({{"serial", serial.value}, {"outputs", outputs.string()}});
  return json;
}

/// An earlier release wrote one, as "witness".
std::vector<Witness> witnesses_in(const Json& batch) {
  std::vector<Witness> witnesses;
  for (const Json& one : batch.value("witnesses", Json::array({batch.value("witness", Json())}))) {
    if (!one.is_null())
      witnesses.push_back({{one.at("serial").get<std::uint64_t>()},
                           Checksum::parse(one.at("outputs").get<std::string>())});
  }
  return witnesses;
}

Batch parse_batch(std::uint64_t number, std::string_view text) {
  const Json json = parse_json(text);
  try {
    require_version("the batch", json.at("version").get<std::uint64_t>(), kBatchVersion);
    return {.number = number,
            .backend = json.at("backend").get<std::string>(),
            .jobs = Jobs::parse(json.at("jobs").get<std::string>()),
            .serials = Serials::parse(json.at("serials").get<std::string>()),
            .unlisted = Points::parse(json.value("unlisted", "")),
            .host = json.at("host").get<std::string>(),
            .slots = json.at("slots").get<std::uint64_t>(),
            .fetched = Jobs::parse(json.at("fetched").get<std::string>()),
            .cancelled = json.at("cancelled").get<bool>(),
            .withdrawn = Jobs::parse(json.value("withdrawn", "")),
            .hands_out_gpus = json.value("hands_out_gpus", false),
            .is_one_of_many = json.value("one_of_many", false),
            .known = versions_from_json(json.value("known", Json::array())),
            .seen = versions_from_json(json.value("seen", Json::array())),
            .witnesses = witnesses_in(json)};
  } catch (const Json::exception& error) {
    throw InputError("it is damaged: {}", json_reason(error));
  }
}

}  // namespace

std::vector<std::uint64_t> Batch::tasks_of(const Jobs& some) const {
  std::vector<std::uint64_t> tasks;
  for (const Job job : jobs.within(some).members())
    tasks.push_back(jobs.within(Jobs({0, job.value})).size());
  return tasks;
}

std::string batch_text(const Batch& batch) {
  return json_text({{"version", kBatchVersion},
                    {"backend", batch.backend},
                    {"jobs", batch.jobs.string()},
                    {"serials", batch.serials.string()},
                    {"unlisted", batch.unlisted.string()},
                    {"host", batch.host},
                    {"slots", batch.slots},
                    {"fetched", batch.fetched.string()},
                    {"cancelled", batch.cancelled},
                    {"withdrawn", batch.withdrawn.string()},
                    {"hands_out_gpus", batch.hands_out_gpus},
                    {"one_of_many", batch.is_one_of_many},
                    {"known", versions_to_json(batch.known)},
                    {"seen", versions_to_json(batch.seen)},
                    {"witnesses", witnesses_to_json(batch.witnesses)}});
}

void save_batch(const BundlePaths& paths, const Batch& batch) {
  make_folders(paths.batches());
  write_file(paths.batch_note(batch.number, "json"), batch_text(batch));
}

void remove_batch(const BundlePaths& paths, const Batch& batch) {
  for (const char* extension : {"json", "id", "ids"})
    remove_tree(paths.batch_note(batch.number, extension));
  // A scheduler's script is named after it, and Torque's after PBS.
  for (const char* extension : {"sh", "jdl", "parcel", "pbs", batch.backend.c_str()})
    remove_tree(paths.batch_file(batch.number, extension));
  remove_empty_folder(paths.batch_note(batch.number, "returned"));
}

Batch load_batch(const BundlePaths& paths, std::uint64_t number) {
  const Path note = paths.batch_note(number, "json");
  const std::string text = read_file(note, kMaxNoteSize);
  Batch batch = at_place(note.string() + " (deleting it loses no result)",
                         [&] { return parse_batch(number, text); });
  if (const Path receipt = paths.batch_note(number, "id"); path_exists(receipt)) {
    batch.receipt = read_file(receipt, kMaxReceiptSize);
  }
  return batch;
}

std::vector<Batch> load_batches(const BundlePaths& paths) {
  std::vector<Batch> batches;
  for (const Path& path : list_folder(paths.batches())) {
    const auto number = parse_unsigned(path.stem().string());
    if (number && path.extension() == ".json") batches.push_back(load_batch(paths, *number));
  }
  std::ranges::sort(batches, {}, &Batch::number);
  return batches;
}

}  // namespace mrip
