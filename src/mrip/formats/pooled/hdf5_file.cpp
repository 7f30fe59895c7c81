#include "mrip/formats/pooled/hdf5_file.h"

#if MRIP_HAS_HDF5
#include <hdf5.h>
#endif

#include <algorithm>
#include <cmath>
#include <mutex>

namespace mrip {

bool is_hdf5(const Input& input) { return input.head().starts_with("\x89HDF\r\n\x1A\n"); }

#if MRIP_HAS_HDF5
namespace {

std::mutex& hdf5_mutex() {
  static std::mutex mutex;
  return mutex;
}

template <class Code>
Code checked(Code code) {
  if (code < 0)
    throw InputError(
        "the HDF5 file is damaged, was not closed, or needs a filter that is not installed");
  return code;
}

class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }
  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor): it is the id

 private:
  hid_t id_;
};

herr_t note_hard_link(hid_t /*group*/, const char* name, const H5L_info_t* link, void* paths) {
  constexpr std::size_t kMostObjects = 100'000;
  auto& found = *static_cast<Strings*>(paths);
  if (link->type == H5L_TYPE_HARD) found.emplace_back(name);
  return found.size() > kMostObjects ? -1 : 0;
}

bool fits_type(hid_t type, const std::vector<double>& numbers) {
  if (H5Tget_class(type) != H5T_INTEGER)
    return H5Tget_size(type) > 4 || std::ranges::none_of(numbers, [](double number) {
             return std::isinf(static_cast<float>(number));
           });
  const bool is_signed = H5Tget_sign(type) != H5T_SGN_NONE;
  const double end = std::ldexp(1.0, 8 * static_cast<int>(H5Tget_size(type)) - (is_signed ? 1 : 0));
  return std::ranges::all_of(numbers, [&](double number) {
    return number == std::trunc(number) && number < end && number >= (is_signed ? -end : 0);
  });
}

}  // namespace

Hdf5File::Hdf5File(std::string_view bytes) : lock_(hdf5_mutex()) {
  H5Eset_auto(H5E_DEFAULT, nullptr, nullptr);
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_fapl_core(access, 1U << 16U, false));
  checked(H5Pset_file_image(access, const_cast<char*>(bytes.data()), bytes.size()));
  id_ = checked(H5Fopen("/nonexistent/in memory", H5F_ACC_RDWR, access));
}

Hdf5File::~Hdf5File() { H5Fclose(id_); }

std::vector<Hdf5File::Dataset> Hdf5File::datasets() const {
  Strings paths;
  checked(H5Lvisit(id_, H5_INDEX_NAME, H5_ITER_INC, note_hard_link, &paths));
  std::vector<Dataset> found;
  for (const std::string& path : paths) {
    const Handle object(H5Oopen(id_, path.c_str(), H5P_DEFAULT));
    if (H5Iget_type(object) != H5I_DATASET) continue;
    const Handle space(H5Dget_space(object));
    const Handle creation(H5Dget_create_plist(object));
    std::vector<hsize_t> shape(
        static_cast<std::size_t>(checked(H5Sget_simple_extent_ndims(space))));
    H5Sget_simple_extent_dims(space, shape.data(), nullptr);
    const H5T_class_t kind = H5Tget_class(Handle(H5Dget_type(object)));
    const bool is_here = H5Pget_layout(creation) != H5D_VIRTUAL &&
                         H5Pget_external_count(creation) == 0 &&
                         H5Sget_simple_extent_npoints(space) > 0;
    found.push_back({path,
                     {shape.begin(), shape.end()},
                     is_here && (kind == H5T_INTEGER || kind == H5T_FLOAT),
                     kind == H5T_INTEGER});
  }
  return found;
}

std::vector<double> Hdf5File::numbers(const Dataset& dataset) const {
  const std::uint64_t size = ArrayLayout{{}, dataset.shape}.elements();
  if (8 * size > kMaxUnpackedSize)
    throw InputError("{} unpacks to more than {}, the limit", quote(dataset.path),
                     format_size(kMaxUnpackedSize));
  std::vector<double> numbers(size);
  checked(H5Dread(Handle(H5Dopen2(id_, dataset.path.c_str(), H5P_DEFAULT)), H5T_NATIVE_DOUBLE,
                  H5S_ALL, H5S_ALL, H5P_DEFAULT, numbers.data()));
  return numbers;
}

std::string Hdf5File::text(const Dataset& dataset) const {
  const Handle object(H5Dopen2(id_, dataset.path.c_str(), H5P_DEFAULT));
  const Handle type(H5Dget_type(object));
  if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0) return {};
  const std::uint64_t size = ArrayLayout{{}, dataset.shape}.elements() * H5Tget_size(type);
  if (size == 0 || size > kMaxTextSize) return {};
  std::string text(size, '\0');
  checked(H5Dread(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, text.data()));
  std::ranges::replace(text, '\0', ' ');
  return std::string(trim(text));
}

void Hdf5File::replace(const Dataset& dataset, const std::vector<double>& numbers) const {
  const char* const path = dataset.path.c_str();
  if (const Handle old(H5Dopen2(id_, path, H5P_DEFAULT));
      !fits_type(Handle(H5Dget_type(old)), numbers)) {
    const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    H5Pset_obj_track_times(creation, false);  // or else two merges would differ
    remove(dataset.path);
    const Handle wider(H5Dcreate2(id_, path, H5T_IEEE_F64LE, Handle(H5Dget_space(old)), H5P_DEFAULT,
                                  creation, H5P_DEFAULT));
  }
  checked(H5Dwrite(Handle(H5Dopen2(id_, path, H5P_DEFAULT)), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL,
                   H5P_DEFAULT, numbers.data()));
}

void Hdf5File::remove(const std::string& path) const {
  checked(H5Ldelete(id_, path.c_str(), H5P_DEFAULT));
}

void Hdf5File::set_attribute(const char* name, int value) const {
  if (H5Aexists(id_, name) <= 0) return;
  const Handle attribute(H5Aopen(id_, name, H5P_DEFAULT));
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) == 1)
    checked(H5Awrite(attribute, H5T_NATIVE_INT, &value));
}

std::string Hdf5File::bytes() const {
  checked(H5Fflush(id_, H5F_SCOPE_GLOBAL));
  std::string image(static_cast<std::size_t>(checked(H5Fget_file_image(id_, nullptr, 0))), '\0');
  checked(H5Fget_file_image(id_, image.data(), image.size()));
  return image;
}

#else

Hdf5File::Hdf5File(std::string_view /*bytes*/) {
  throw InputError(
      R"(it is an HDF5 file, and this mrip was built without HDF5; merge it by "command")");
}
Hdf5File::~Hdf5File() = default;
std::vector<Hdf5File::Dataset> Hdf5File::datasets() const { return {}; }
std::vector<double> Hdf5File::numbers(const Dataset& /*dataset*/) const { return {}; }
std::string Hdf5File::text(const Dataset& /*dataset*/) const { return {}; }
void Hdf5File::replace(const Dataset& /*dataset*/, const std::vector<double>& /*numbers*/) const {}
void Hdf5File::remove(const std::string& /*path*/) const {}
void Hdf5File::set_attribute(const char* /*name*/, int /*value*/) const {}
std::string Hdf5File::bytes() const { return {}; }

#endif

}  // namespace mrip
