// What a replication ran with, beyond what the bundle holds: the programs and files of its machine,
// and what the worker saw of it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/numbers/checksum.h"

namespace mrip {

struct WatchedFile {
  /// As the campaign names it.
  std::string name;
  /// Where that led, through PATH.
  std::string path;
  std::uint64_t size = 0;
  Checksum checksum;
};

struct Context {
  std::vector<WatchedFile> files;
  /// The worker's version, and the operating system.
  std::string worker;
  std::string system;
  /// It printed what its profile's guarantee rests on.
  bool gave_proof = false;
  /// It left idle processes that could still have written to its outputs.
  bool left_processes = false;

  /// As records hold it. Those of the first release have none, which reads as empty.
  std::string encode() const;
  static Context decode(std::string_view bytes);
};

/// The message for a program or file that is no longer what earlier replications ran with.
std::string changed_file_message(const WatchedFile& now, std::string_view host);

}  // namespace mrip
