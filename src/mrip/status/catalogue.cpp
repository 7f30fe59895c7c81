#include "mrip/status/catalogue.h"

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/base/text/json.h"
#include "mrip/status/formats/json.h"
#include "mrip/status/generator.h"
#include "mrip/status/importer.h"

namespace mrip {
namespace {

constexpr std::uint64_t kCatalogueVersion = 1;
constexpr std::uint64_t kMaxCatalogueFileSize = 256U << 20U;

/// A name that needs no escaping in a URL or on any file system.
std::string folder_for(const std::string& set) {
  return is_made_of(set, "_-") ? set : formatted("set.{}", Checksum::of(set));
}

std::string chunk_name(Checksum checksum) { return checksum.string() + ".json"; }

std::vector<Status> parse_chunk(std::string_view text, const Series& series, Range indices) {
  const Json json = parse_json(text);
  try {
    if (json.size() != indices.size())
      throw InputError("it has {} statuses, not {}", json.size(), indices.size());
    std::vector<Status> statuses;
    for (const Json& entry : json) {
      Words words = find_generator(series.generator).canonical(entry.at("state").get<Words>());
      statuses.push_back(
          {series, indices.begin + statuses.size(), std::move(words), verdicts_from_json(entry)});
    }
    return statuses;
  } catch (const Json::exception& error) {
    throw InputError("it is no chunk of statuses: {}", json_reason(error));
  }
}

}  // namespace

void publish_set(const Store& store, const StatusSet& set, const Path& folder) {
  const Path place = folder / folder_for(set.name);
  make_folders(place);
  const std::uint64_t chunk_size =
      std::min<std::size_t>(2000, 65536 / find_generator(set.series.generator).state_words());
  Json index{{"version", kCatalogueVersion},
             {"set", set.name},
             {"series", series_to_json(set.series)},
             {"chunks", Json::array()}};
  for (const RangeSet indices = store.indices(set); const Range range : indices.ranges()) {
    for (auto first = range.begin; first < range.end; first += chunk_size) {
      Json chunk = Json::array();
      store.read_statuses(
          set, {first, std::min(range.end, first + chunk_size)}, [&](const Status& status) {
            add_verdicts(chunk.emplace_back(Json{{"state", status.words}}), status.verdicts);
          });
      const std::string text = chunk.dump();
      AtomicFile file(place / chunk_name(Checksum::of(text)));
      file.write(text);
      file.commit(false);
      index["chunks"].push_back({{"first", first},
                                 {"count", chunk.size()},
                                 {"size", text.size()},
                                 {"checksum", Checksum::of(text).string()}});
    }
  }
  index["checksum"] = Checksum::of(index.dump()).string();
  write_file(place / "index.json", json_text(index));
}

CatalogueSet::CatalogueSet(const std::string& url, std::string name)
    : remote_(url), name_(std::move(name)) {
  const std::string file = folder_for(name_) + "/index.json";
  try {
    parse_index(remote_.read(file, kMaxCatalogueFileSize));
  } catch (const NotFound& error) {
    throw Error("the catalogue has no set {}: {}", quote(name_), error.what());
  } catch (const InputError& error) {
    throw Error("{}{}: {}", remote_, file, error.what());
  }
}

void CatalogueSet::parse_index(std::string_view text) {
  Json index = parse_json(text);
  try {
    require_version("it", index.at("version").get<std::uint64_t>(), kCatalogueVersion);
    const Checksum written = Checksum::parse(index.at("checksum").get<std::string>());
    index.erase("checksum");
    if (Checksum::of(index.dump()) != written) throw InputError("it fails its checksum");
    series_ = checked_series(series_from_json(index.at("series")));
    for (const Json& chunk : index.at("chunks")) {
      const std::uint64_t first = parse_count(chunk.at("first").dump(), 0, INT64_MAX / 2);
      chunks_.push_back({{first, first + parse_count(chunk.at("count").dump(), 1, kMaxStatuses)},
                         parse_count(chunk.at("size").dump(), 1, kMaxCatalogueFileSize),
                         Checksum::parse(chunk.at("checksum").get<std::string>())});
    }
  } catch (const Json::exception& error) {
    throw InputError("it is no index of a set: {}", json_reason(error));
  }
}

RangeSet CatalogueSet::indices() const {
  RangeSet all;
  for (const Chunk& chunk : chunks_) all.insert(chunk.indices);
  return all;
}

std::uint64_t CatalogueSet::pull(const RangeSet& wanted, const Path& database, unsigned threads,
                                 const ProgressSink& progress) {
  if (const RangeSet absent = wanted.without(indices()); !absent.empty()) {
    throw InputError("the set {} at {} lacks {}; it has {}", quote(name_), remote_,
                     absent.describe(), indices().describe());
  }
  std::vector<Chunk> needed = chunks_;
  std::erase_if(needed,
                [&](const Chunk& chunk) { return RangeSet(chunk.indices).within(wanted).empty(); });
  const Path cache = database.string() + ".pull";
  make_folders(cache);
  for (std::size_t i = 0; i < needed.size(); ++i) {
    const auto& [indices, size, checksum] = needed[i];
    const Path kept = cache / chunk_name(checksum);
    progress(i, needed.size());
    if (path_exists(kept) && checksum_of_file(kept) == checksum) continue;
    const TemporaryFolder folder(cache);
    remote_.download(folder_for(name_) + "/" + chunk_name(checksum), size, checksum,
                     File::create(folder.path() / "part"));
    rename_path(folder.path() / "part", kept);
  }

  const Store store(database, Store::Mode::kCreate);
  Importer importer(store, name_, series_, threads);
  for (const Chunk& chunk : needed) {
    const std::string text = read_file(cache / chunk_name(chunk.checksum), kMaxCatalogueFileSize);
    for (Status& status : at_place(chunk_name(chunk.checksum),
                                   [&] { return parse_chunk(text, series_, chunk.indices); })) {
      if (wanted.contains(*status.index.to_uint64()))
        importer.add(status, formatted("status {} at {}", status.index, remote_),
                     Importer::Place::kOwnIndex);
    }
  }
  const std::uint64_t added = importer.commit();
  for (const Chunk& chunk : needed) remove_tree(cache / chunk_name(chunk.checksum));
  if (list_folder(cache).empty()) remove_tree(cache);
  return added;
}

}  // namespace mrip
