// The MPI ranks of this program, or just this process if mpirun did not start it.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "mrip/base/numbers/range_set.h"
#include "mrip/base/text/text.h"

namespace mrip {

class Ranks {
 public:
  /// Throws InputError under mpirun if this build has no MPI.
  Ranks();

  std::size_t rank() const { return rank_; }
  std::size_t size() const { return size_; }
  bool is_root() const { return rank_ == 0; }

  /// Every rank must call these four together. `gather` gives the root one text for each rank.
  Strings gather(const std::string& text) const;
  std::string broadcast(std::string text) const;
  double broadcast_number(double number) const;
  /// A rank that leaves without it makes mpirun end the others.
  void finish() const;

  /// Another rank asks the root for so many samples; 0 says that one of its samples has failed.
  Range ask_root(std::uint64_t wish) const;
  /// The root answers one such request, if there is one.
  bool serve(const std::function<Range(std::uint64_t wish)>& answer) const;

 private:
  std::size_t rank_ = 0;
  std::size_t size_ = 1;
};

}  // namespace mrip
