#include "mrip/worker/gpus.h"

#include <sys/socket.h>
#include <sys/un.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"

namespace mrip {
namespace {

/// Closed if another process has the name.
File bind_abstract(const std::string& name) {
  File socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), name);
  sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
  std::ranges::copy(name, address.sun_path + 1);
  if (socket &&
      bind(socket.descriptor(), reinterpret_cast<sockaddr*>(&address), sizeof address) == 0)
    return socket;
  if (errno != EADDRINUSE) throw Error("cannot claim a GPU: {}", system_reason());
  return {};
}

}  // namespace

Strings visible_gpus() {
  const std::string listed = replace_all(environment_variable("CUDA_VISIBLE_DEVICES"), ",", " ");
  const auto words = split_words(listed);
  if (!words.empty()) return {words.begin(), words.end()};
  Strings devices;
  for (const Path& path : list_folder("/dev")) {
    const std::string name = path.filename().string();
    if (name.starts_with("nvidia") && parse_unsigned(name.substr(6)))
      devices.push_back(std::to_string(devices.size()));
  }
  return devices;
}

std::optional<GpuClaim> GpuClaim::try_for(std::uint64_t count, const std::string& scope) {
  const Strings known = visible_gpus();
  if (!known.empty() && known.size() < count)
    throw InputError("a job needs {}, and {} has {}", counted(count, "GPU"), host_name(),
                     known.size());
  GpuClaim claim;
  for (std::size_t i = 0; claim.devices_.size() < count && (known.empty() || i < known.size());
       ++i) {
    const std::string device = known.empty() ? std::to_string(i) : known[i];
    const std::string name = formatted("{}\n{}", scope, device);
    File socket = bind_abstract(formatted("mrip-gpu-{}", Checksum::of(name)));
    if (!socket) continue;
    claim.devices_.push_back(device);
    claim.sockets_.push_back(std::move(socket));
  }
  return claim.devices_.size() == count ? std::optional(std::move(claim)) : std::nullopt;
}

}  // namespace mrip
