#include "mrip/bundle/mirror.h"

#include <algorithm>
#include <set>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/base/text/json.h"
#include "mrip/bundle/bundle_writer.h"

namespace mrip {
namespace {

constexpr std::uint64_t kIndexVersion = 1;
constexpr std::uint64_t kMaxIndexSize = 256U << 20U;
constexpr std::string_view kIndexName = "index.json";

struct Item {
  std::string name;
  std::uint64_t size;
  Checksum checksum;

  std::string object() const { return checksum.string() + ".bin"; }
};

struct Index {
  Checksum fingerprint;
  std::vector<Item> items;
};

std::string index_text(const Index& index) {
  Json files = Json::array();
  for (const Item& item : index.items) {
    files.push_back(
        {{"name", item.name}, {"size", item.size}, {"checksum", item.checksum.string()}});
  }
  return json_text(
      {{"version", kIndexVersion}, {"fingerprint", index.fingerprint.string()}, {"files", files}});
}

Index parse_index(std::string_view text) {
  const Json json = parse_json(text);
  try {
    require_version("it", json.at("version").get<std::uint64_t>(), kIndexVersion);
    Index index{Checksum::parse(json.at("fingerprint").get<std::string>()), {}};
    for (const Json& file : json.at("files")) {
      index.items.push_back({file.at("name").get<std::string>(),
                             file.at("size").get<std::uint64_t>(),
                             Checksum::parse(file.at("checksum").get<std::string>())});
    }
    return index;
  } catch (const Json::exception& error) {
    throw InputError("it is not an index of mrip: {}", json_reason(error));
  }
}

Index read_index(RemoteFolder& remote) {
  const std::string text = remote.read(kIndexName, kMaxIndexSize);
  return at_place(formatted("{}{}", remote, kIndexName), [&] { return parse_index(text); });
}

void require_same_campaign(const Index& index, const Bundle& bundle, const RemoteFolder& remote) {
  if (index.fingerprint == bundle.plan().fingerprint) return;
  throw InputError("{} holds the results of another campaign than {}", remote, bundle.as_typed());
}

bool is_record_item(const Item& item) { return item.name.starts_with("records/"); }

Path place_of(const Item& item, const BundlePaths& paths) {
  if (is_record_item(item) && item.name.ends_with(kRecordExtension)) {
    return paths.place_of_fetched(item.name.substr(item.name.find('/') + 1));
  }
  Path path = paths.root() / item.name;
  const auto lies_in = [&](const Path& folder) {
    return path.native().starts_with(folder.native() + '/');
  };
  if (stays_inside(item.name) && (path == paths.plan_file() || lies_in(paths.inputs()) ||
                                  lies_in(paths.converters()) || lies_in(paths.statuses())))
    return path;
  throw Error("the index names {}, which has no place in a bundle", quote(item.name));
}

}  // namespace

std::uint64_t upload_bundle(const Bundle& bundle, RemoteFolder& remote) {
  std::set<std::string> present;
  std::optional<Index> earlier;
  try {
    earlier = read_index(remote);
  } catch (const Error&) {
    // Servers say "no such folder" in many ways, and a real fault will show again below.
  }
  if (earlier) require_same_campaign(*earlier, bundle, remote);
  for (const Item& item : earlier.value_or(Index()).items) present.insert(item.object());

  Index index{bundle.plan().fingerprint, {}};
  std::uint64_t uploaded = 0;
  const auto add = [&](const std::string& name, const Path& path) {
    const File file = File::open(path);
    const std::uint64_t size = file.size();  // a record file may still grow
    const Item& item = index.items.emplace_back(Item{name, size, file.checksum(0, size)});
    if (!present.insert(item.object()).second) return;
    remote.upload(item.object(), file, size);
    ++uploaded;
  };
  for (const InputFile& input : bundle.campaign().files) {
    add(bundle.relative(bundle.inputs() / input.name), bundle.inputs() / input.name);
  }
  for (const InputFile& tool : bundle.campaign().converters)
    add(bundle.relative(bundle.converters() / tool.name), bundle.converters() / tool.name);
  for (const Path& pack : list_folder(bundle.statuses())) {
    if (pack.extension() == ".pack") add(bundle.relative(pack), pack);
  }
  std::set<std::string> record_names;
  for (const Path& file : bundle.record_files()) {
    // Files that were copied in by hand may have any name, even the same one.
    const bool is_ours = file.native().starts_with(bundle.records().native()) &&
                         file.filename().string().starts_with("job-") &&
                         is_made_of(file.filename().string(), ".-_");
    const std::string name = is_ours ? file.filename().string()
                                     : formatted("{}{}", checksum_of_file(file), kRecordExtension);
    if (record_names.insert(name).second) add("records/" + name, file);
  }
  // Another copy of the bundle, on another cluster say, may have uploaded records too.
  for (const Item& item : earlier.value_or(Index()).items) {
    if (is_record_item(item) && !record_names.contains(item.name.substr(item.name.find('/') + 1)))
      index.items.push_back(item);
  }

  const TemporaryFolder folder(system_temporary_folder());
  Plan plan = bundle.plan();
  plan.campaign.backends.clear();
  write_file(folder.path() / "plan", plan_text(plan));
  add(bundle.relative(bundle.plan_file()), folder.path() / "plan");
  write_file(folder.path() / "index", index_text(index));
  remote.upload(kIndexName, File::open(folder.path() / "index"),
                size_of_file(folder.path() / "index"));
  return uploaded;
}

std::uint64_t download_bundle(RemoteFolder& remote, const BundlePaths& paths,
                              const BundleLock& /*lock*/) {
  Index index = read_index(remote);
  for (const Item& item : index.items) place_of(item, paths);
  const bool is_new = !path_exists(paths.plan_file());
  if (!is_new) {
    require_same_campaign(index, Bundle(paths.root()), remote);
    std::erase_if(index.items, [](const Item& item) { return !is_record_item(item); });
  }
  // The plan comes last, since it makes the folder a bundle.
  std::stable_partition(index.items.begin(), index.items.end(), [&](const Item& item) {
    return place_of(item, paths) != paths.plan_file();
  });

  std::uint64_t fetched = 0;
  const TemporaryFolder folder(paths.work());
  for (const Item& item : index.items) {
    Path target = place_of(item, paths);
    if (path_exists(target) && size_of_file(target) >= item.size &&
        File::open(target).checksum(0, item.size) == item.checksum)
      continue;
    // A longer file of that name is damaged somewhere, but may have records that this one lacks.
    if (is_record_item(item) && size_of_file(target) > item.size) {
      target = target.parent_path() /
               formatted("{}.{}{}", target.stem(), item.checksum, kRecordExtension);
    }
    File part = File::create(folder.path() / "part");
    remote.download(item.object(), item.size, item.checksum, part);
    part.close();
    make_folders(target.parent_path());
    rename_path(part.path(), target);
    ++fetched;
  }
  if (is_new) install_program(sibling_program("mrip-worker"), paths.worker());
  return fetched;
}

}  // namespace mrip
