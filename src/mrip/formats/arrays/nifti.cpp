// NIfTI-1 and NIfTI-2 in one file, by the structs of the format's own library.
#include <nifti2_io.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "mrip/formats/format.h"

namespace mrip {
namespace {

struct NiftiType {
  short code;
  char kind;
  std::size_t size;
};

constexpr std::array kNiftiTypes{NiftiType{DT_INT8, 'i', 1},    NiftiType{DT_UINT8, 'u', 1},
                                 NiftiType{DT_INT16, 'i', 2},   NiftiType{DT_UINT16, 'u', 2},
                                 NiftiType{DT_INT32, 'i', 4},   NiftiType{DT_UINT32, 'u', 4},
                                 NiftiType{DT_INT64, 'i', 8},   NiftiType{DT_UINT64, 'u', 8},
                                 NiftiType{DT_FLOAT32, 'f', 4}, NiftiType{DT_FLOAT64, 'f', 8}};

template <class Header>
std::string nifti_geometry(const Header& header) {
  std::string text = formatted("units {}, voxel", static_cast<int>(header.xyzt_units));
  for (int i = 1; i <= header.dim[0]; ++i) text += formatted(" {}", +header.pixdim[i]);
  if (header.qform_code > 0)
    text += formatted(", qform {} {} {} {} {} {} {}", header.pixdim[0] < 0 ? -1 : 1,
                      +header.quatern_b, +header.quatern_c, +header.quatern_d, +header.qoffset_x,
                      +header.qoffset_y, +header.qoffset_z);
  for (int i = 0; i < 4 && header.sform_code > 0; ++i)
    text += formatted("{} {} {} {}", i == 0 ? ", sform" : "", +header.srow_x[i], +header.srow_y[i],
                      +header.srow_z[i]);
  return text;
}

template <class Header>
ArrayFile read_nifti_as(const Input& input, void (*swap)(Header*)) {
  Header header{};
  if (input.head().size() < sizeof header) throw InputError("its NIfTI header is cut short");
  std::memcpy(&header, input.head().data(), sizeof header);
  const bool is_swapped = header.sizeof_hdr != sizeof header;
  if (is_swapped) swap(&header);
  const auto* const type = std::ranges::find(kNiftiTypes, +header.datatype, &NiftiType::code);
  const auto offset = static_cast<double>(header.vox_offset);
  if (type == kNiftiTypes.end()) throw InputError("its elements are not plain numbers");
  if (header.dim[0] < 1 || header.dim[0] > 7 || !(offset >= sizeof header && offset < 0x1p40))
    throw InputError("its NIfTI header is damaged");

  ArrayFile file{{ElementType::of(type->kind, type->size, is_swapped), {}, nifti_geometry(header)},
                 input.seekable(),
                 static_cast<std::uint64_t>(offset)};
  for (auto i = header.dim[0]; i > 0; --i)
    file.layout.shape.push_back(static_cast<std::uint64_t>(header.dim[i]));
  // A slope of 0 or NaN means that there is none.
  if (std::isfinite(header.scl_slope) && header.scl_slope != 0) {
    file.slopes = {header.scl_slope};
    file.intercept = std::isfinite(header.scl_inter) ? header.scl_inter : 0;
  }
  file.header = [=](const std::string& /*name*/, ElementType wanted, const auto& /*extent*/) {
    Header changed = header;
    changed.datatype = std::ranges::find_if(kNiftiTypes, [&](const NiftiType& one) {
                         return one.kind == wanted.kind && one.size == wanted.size;
                       })->code;
    changed.bitpix = static_cast<short>(8 * wanted.size);
    changed.vox_offset = sizeof changed + 4;  // the four bytes say that no extension follows
    changed.scl_slope = 1;
    changed.scl_inter = changed.cal_min = changed.cal_max = 0;
    if (wanted.big_endian) swap(&changed);
    return ArrayHeader{std::string(reinterpret_cast<const char*>(&changed), sizeof changed) +
                       std::string(4, '\0')};
  };
  file.require_whole();
  return file;
}

bool is_nifti_2(const Input& input) {
  return input.head().size() > 8 && input.head().compare(4, 4, "n+2\0", 4) == 0;
}

bool is_nifti(const Input& input) {
  return is_nifti_2(input) ||
         (input.head().size() > 348 && input.head().compare(344, 4, "n+1\0", 4) == 0);
}

ArrayFile read_nifti(const Input& input, const ReadOptions& /*options*/) {
  if (!is_nifti(input)) throw InputError("it is no NIfTI image in one file");
  return is_nifti_2(input) ? read_nifti_as(input, nifti_swap_as_nifti2)
                           : read_nifti_as(input, nifti_swap_as_nifti1);
}

}  // namespace

const Format nifti_format{
    .name = "nifti", .title = "a NIfTI image", .recognises = is_nifti, .array = read_nifti};

}  // namespace mrip
