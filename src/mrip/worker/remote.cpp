#include "mrip/worker/remote.h"

#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <map>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/process.h"
#include "mrip/bundle/parcel.h"

namespace mrip {
namespace {

using Sizes = std::map<std::string, std::uint64_t, std::less<>>;

std::optional<pid_t> process_of(const BundlePaths& folder, std::uint64_t batch) {
  const Path identity = folder.batch_note(batch, "id");
  return path_exists(identity) ? find_process(read_file(identity, 4096)) : std::nullopt;
}

void stop(const BundlePaths& folder, std::uint64_t batch) {
  // The script leads a session of its own, so its group includes a prologue that hangs.
  if (const auto id = process_of(folder, batch)) kill(-*id, SIGTERM);
  for (int i = 0; i < 100 && process_of(folder, batch); ++i) pause_for(Seconds(0.05));
}

void send_rest(const Path& path, const Sizes& have, ParcelWriter& parcel) {
  const std::string name = path.filename().string();
  const File file = File::open(path);
  const std::uint64_t size = file.size();
  const std::uint64_t offset = have.contains(name) ? have.at(name) : 0;
  if (offset >= size) return;
  parcel.add({name, offset, size - offset},
             [&](const ByteSink& sink) { file.read_pieces(offset, size - offset, sink); });
}

/// A folder with just the batch's files, which stay as they are for as long as it runs; none if
/// the host has not been sent them. Later parcels replace the files in `home`, and not these links.
std::optional<Path> inputs_for(const BundlePaths& home, const Campaign& campaign) {
  Hasher version;
  for (const InputFile& file : campaign.files)
    version.add(formatted("{} {} {}\n", file.checksum, file.is_executable, file.name));
  const Path own = home.remote_inputs(version.checksum());
  if (is_folder(own)) return own;
  const TemporaryFolder staging(home.root());
  const Path links = staging.path() / "links";
  make_folders(links);
  for (const InputFile& file : campaign.files) {
    const Path sent = home.inputs() / file.name;
    if (!is_plain_file(sent) || checksum_of_file(sent) != file.checksum) return std::nullopt;
    make_folders((links / file.name).parent_path());
    link_or_copy(sent, links / file.name);
  }
  rename_path(links, own);
  return own;
}

void leave(const BundlePaths& home) {
  const auto is_batch = [](const Path& entry) {
    return entry.filename().string().starts_with("batch-");
  };
  if (std::ranges::any_of(list_folder(home.root()), is_batch)) return;
  remove_tree(home.root());
  ::rmdir(home.root().parent_path().c_str());  // unless other hosts share it and still use it
}

}  // namespace

bool start_remote_batch(const BundlePaths& home, std::uint64_t batch, const File& parcel) {
  const BundlePaths folder(home.remote_batch(batch));
  if (process_of(folder, batch)) return true;
  unpack_parcel(parcel, folder);
  const auto inputs = inputs_for(home, Bundle(folder.root()).campaign());
  if (!inputs) {
    remove_tree(home.inputs());  // the next parcel may have a folder where this has a file
    return false;
  }
  remove_tree(folder.inputs());
  make_link(*inputs, folder.inputs());
  make_folders(folder.logs());
  const File log = File::open_for_append(folder.log_of(batch));
  const Process script({.arguments = {folder.job_script().string()},
                        .folder = folder.root(),
                        .output = &log,
                        .errors = &log,
                        .lifetime = Lifetime::kDetached});
  write_file(folder.batch_note(batch, "id"), process_identity(script.id()));
  return true;
}

void serve_request(const BundlePaths& home, std::string_view request, const File& answer) {
  ParcelWriter parcel([&](std::string_view bytes) { answer.write(bytes); });
  RangeSet running;
  Sizes have;
  while (!request.empty()) {
    const auto words = split_words(take_line(request));
    if (words.empty()) continue;
    const std::uint64_t number = parse_unsigned(words.back()).value_or(0);
    const BundlePaths folder(home.remote_batch(number));
    if (words[0] == "have" && words.size() == 3) {
      have.emplace(words[1], number);
    } else if (words[0] == "poll") {
      if (process_of(folder, number)) running.insert(number);
    } else if (words[0] == "fetch") {
      for (const Path& file : folder.record_files()) send_rest(file, have, parcel);
      if (path_exists(folder.log_of(number))) send_rest(folder.log_of(number), have, parcel);
    } else if (words[0] == "cancel" || words[0] == "forget") {
      stop(folder, number);
      if (words[0] == "forget") remove_tree(folder.root());
    } else if (words[0] == "leave") {
      leave(home);
    } else {
      throw InputError("unknown request {}", quote(words[0]));
    }
  }
  parcel.add(std::string(kRunningEntry), running.string());
  parcel.finish();
}

}  // namespace mrip
