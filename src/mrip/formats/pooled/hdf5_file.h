// An HDF5 file in memory, through the library. This is the only place that includes its headers.
#pragma once

#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/formats/array.h"

namespace mrip {

bool is_hdf5(const Input& input);

/// The library is not built for threads everywhere, so only one of these lives at a time. All
/// methods throw InputError.
class Hdf5File {
 public:
  struct Dataset {
    /// Without the first slash.
    std::string path;
    std::vector<std::uint64_t> shape;
    bool is_numeric;
    bool is_integer;
  };

  explicit Hdf5File(std::string_view bytes);
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;
  ~Hdf5File();

  /// In the order of their paths. Links to other files are not followed.
  std::vector<Dataset> datasets() const;
  std::vector<double> numbers(const Dataset& dataset) const;
  /// Of a dataset of strings with a fixed length; else empty.
  std::string text(const Dataset& dataset) const;

  /// Integers become float64 if `numbers` are not all integers that they can hold.
  void replace(const Dataset& dataset, const std::vector<double>& numbers) const;
  void remove(const std::string& path) const;
  /// Changes an attribute of the root, if it is there.
  void set_attribute(const char* name, int value) const;
  std::string bytes() const;

 private:
  std::unique_lock<std::mutex> lock_;
  std::int64_t id_ = -1;
};

}  // namespace mrip
