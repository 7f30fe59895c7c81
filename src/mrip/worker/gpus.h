// Gives each slot GPUs of its own, where no scheduler does.
//
// Slots of several workers run side by side on a host, so a slot's number will not do. A slot
// claims a device by binding an abstract socket that is named after it: that needs no shared
// folder, leaves no file, and ends with the process, however it dies.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mrip/base/files/file.h"
#include "mrip/base/text/text.h"

namespace mrip {

/// Those in CUDA_VISIBLE_DEVICES, or else one for each /dev/nvidiaN. Empty if neither says.
Strings visible_gpus();

class GpuClaim {
 public:
  /// Claims with one `scope` exclude each other. Nothing while too few devices are free; where none
  /// are known, they are numbered from 0. Throws InputError if there can never be enough.
  static std::optional<GpuClaim> try_for(std::uint64_t count, const std::string& scope);

  /// For CUDA_VISIBLE_DEVICES.
  std::string devices() const { return join(devices_, ","); }

 private:
  Strings devices_;
  std::vector<File> sockets_;
};

}  // namespace mrip
