#include "mrip/launch/hdf5_output.h"

#include <array>
#include <vector>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"

#if MRIP_HAS_HDF5
#include <hdf5.h>
#endif

namespace mrip {

#if MRIP_HAS_HDF5

struct Hdf5Output::Handles {
  /// Closes an identifier of any kind.
  using Owner = std::unique_ptr<hid_t, void (*)(const hid_t*)>;

  template <class Code>
  Code check(Code code) const {
    if (code < 0) throw Error("cannot write {}", target);
    return code;
  }

  Owner own(hid_t id) const {
    return {new hid_t(check(id)), [](const hid_t* owned) {
              H5Idec_ref(*owned);
              delete owned;
            }};
  }

  Owner create(const std::string& name, const Owner& space, hid_t layout) const {
    const Owner links = own(H5Pcreate(H5P_LINK_CREATE));
    H5Pset_create_intermediate_group(*links, 1);
    return own(H5Dcreate2(*objects.front(), name.c_str(), H5T_IEEE_F64LE, *space, *links, layout,
                          H5P_DEFAULT));
  }

  Path target;
  TemporaryFolder folder;
  /// The file, then a dataset for each name.
  std::vector<Owner> objects{};
  hsize_t samples = 0;
};

Hdf5Output::Hdf5Output(const Path& path, const Strings& names)
    : handles_(new Handles{path, TemporaryFolder(absolute_path(path).parent_path(), ".hdf5-")}) {
  Handles& h = *handles_;
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  h.objects.push_back(h.own(
      H5Fcreate((h.folder.path() / "file").c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT)));
  const hsize_t none = 0;
  const hsize_t unlimited = H5S_UNLIMITED;
  const hsize_t chunk = 8192;
  const auto layout = h.own(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_chunk(*layout, 1, &chunk);
  for (const std::string& name : names)
    h.objects.push_back(
        h.create("samples/" + name, h.own(H5Screate_simple(1, &none, &unlimited)), *layout));
}

void Hdf5Output::add_samples(std::span<const double> rows) {
  Handles& h = *handles_;
  const std::size_t width = h.objects.size();
  const hsize_t count = rows.size() / width;
  const hsize_t total = h.samples + count;
  std::vector<double> values(count);
  for (std::size_t column = 1; column < width && count > 0; ++column) {
    for (std::size_t at = 0; at < rows.size(); at += width)
      values.at(static_cast<std::size_t>(rows[at]) - h.samples) = rows[at + column];
    const hid_t dataset = *h.objects[column];
    h.check(H5Dset_extent(dataset, &total));
    const auto place = h.own(H5Dget_space(dataset));
    h.check(H5Sselect_hyperslab(*place, H5S_SELECT_SET, &h.samples, nullptr, &count, nullptr));
    h.check(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, *h.own(H5Screate_simple(1, &count, nullptr)),
                     *place, H5P_DEFAULT, values.data()));
  }
  h.samples = total;
}

void Hdf5Output::add_path(std::uint64_t sample, std::span<const double> points, std::size_t width) {
  const Handles& h = *handles_;
  const std::array<hsize_t, 2> shape{width == 0 ? 0 : points.size() / width, width};
  const auto dataset = h.create(formatted("paths/{}", sample),
                                h.own(H5Screate_simple(2, shape.data(), nullptr)), H5P_DEFAULT);
  if (!points.empty())
    h.check(H5Dwrite(*dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, points.data()));
}

void Hdf5Output::commit() {
  handles_->check(H5Fflush(*handles_->objects.front(), H5F_SCOPE_GLOBAL));
  handles_->objects.clear();
  rename_path(handles_->folder.path() / "file", handles_->target);
}

#else

struct Hdf5Output::Handles {};

Hdf5Output::Hdf5Output(const Path& /*path*/, const Strings& /*names*/) {
  throw InputError("this program was built without HDF5; install libhdf5-dev and build mrip again");
}
void Hdf5Output::add_samples(std::span<const double> /*rows*/) {}
void Hdf5Output::add_path(std::uint64_t /*sample*/, std::span<const double> /*points*/,
                          std::size_t /*width*/) {}
void Hdf5Output::commit() {}

#endif

Hdf5Output::~Hdf5Output() = default;

}  // namespace mrip
