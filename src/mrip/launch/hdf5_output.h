// `/samples/NAME` has each sample's value of a scalar result, and `/paths/I` a row for each point
// that sample I traced.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "mrip/base/files/file.h"
#include "mrip/base/text/text.h"

namespace mrip {

class Hdf5Output {
 public:
  /// Throws InputError if this build has no HDF5. The file appears only at `commit`.
  Hdf5Output(const Path& path, const Strings& names);
  ~Hdf5Output();

  /// The next samples, in any order: for each its index, then a value for each name.
  void add_samples(std::span<const double> rows);
  void add_path(std::uint64_t sample, std::span<const double> points, std::size_t width);
  void commit();

 private:
  struct Handles;
  std::unique_ptr<Handles> handles_;
};

}  // namespace mrip
