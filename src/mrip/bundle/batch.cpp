#include "mrip/bundle/batch.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/folder.h"
#include "mrip/base/json.h"

namespace mrip {
namespace {

constexpr std::uint64_t kBatchVersion = 1;
constexpr std::uint64_t kMaxNoteSize = 64U << 20U;

Batch parse_batch(std::uint64_t number, std::string_view text) {
  const Json json = parse_json(text);
  try {
    require_version("the batch", json.at("version").get<std::uint64_t>(), kBatchVersion);
    return {.number = number,
            .backend = json.at("backend").get<std::string>(),
            .jobs = RangeSet::parse(json.at("jobs").get<std::string>()),
            .serials = RangeSet::parse(json.at("serials").get<std::string>()),
            .host = json.at("host").get<std::string>(),
            .slots = json.at("slots").get<std::uint64_t>(),
            .fetched = RangeSet::parse(json.at("fetched").get<std::string>()),
            .cancelled = json.at("cancelled").get<bool>()};
  } catch (const Json::exception& error) {
    throw InputError("it is damaged: {}", json_reason(error));
  }
}

}  // namespace

std::string batch_text(const Batch& batch) {
  return json_text({{"version", kBatchVersion},
                    {"backend", batch.backend},
                    {"jobs", batch.jobs.string()},
                    {"serials", batch.serials.string()},
                    {"host", batch.host},
                    {"slots", batch.slots},
                    {"fetched", batch.fetched.string()},
                    {"cancelled", batch.cancelled}});
}

void save_batch(const BundlePaths& paths, const Batch& batch) {
  make_folders(paths.batches());
  write_file(paths.batch_note(batch.number, "json"), batch_text(batch));
}

void remove_batch(const BundlePaths& paths, std::uint64_t number) {
  for (const char* extension : {"json", "id", "ids"})
    remove_tree(paths.batch_note(number, extension));
  for (const char* extension : {"sh", "pbs", "slurm", "jdl", "parcel"})
    remove_tree(paths.batch_file(number, extension));
}

Batch load_batch(const BundlePaths& paths, std::uint64_t number) {
  const Path note = paths.batch_note(number, "json");
  const std::string text = read_file(note, kMaxNoteSize);
  Batch batch = at_place(note.string() + " (deleting it loses no result)",
                         [&] { return parse_batch(number, text); });
  if (const Path receipt = paths.batch_note(number, "id"); path_exists(receipt)) {
    batch.receipt = read_file(receipt, kMaxNoteSize);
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
