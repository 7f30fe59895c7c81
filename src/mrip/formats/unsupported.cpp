#include "mrip/formats/unsupported.h"

#include <algorithm>
#include <array>

#include "mrip/base/error.h"

namespace mrip {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view title;
  std::string_view bytes;
  std::size_t offset = 0;
  bool is_text = false;
};

constexpr std::array kSignatures{
    Signature{"a NRRD image", "NRRD000"},
    Signature{"a DICOM file", "DICM", 128},
    Signature{"a FITS file", "SIMPLE  ="},
    Signature{"a MATLAB file", "MATLAB "},
    Signature{"a netCDF file", "CDF\x01"},
    Signature{"a netCDF file", "CDF\x02"},
    Signature{"a PNG picture", "\x89PNG\r\n"},
    Signature{"a TIFF picture", "II*\0\x08\0\0\0"sv},
    Signature{"a TIFF picture", "MM\0*\0\0"sv},
    Signature{"a zip archive", "PK\x03\x04"},
    Signature{"a tar archive", "ustar", 257},
    Signature{"an xz file",
              "\xFD"
              "7zXZ"},
    Signature{"a bzip2 file", "1AY&SY", 4},
    Signature{"a zstd file", "\x28\xB5\x2F\xFD"},
    Signature{"an SQLite database", "SQLite format 3"},
    Signature{"a Parquet file", "PAR1\x15"},
    Signature{"saved data of R", "X\n\0\0\0"sv},
    Signature{"saved data of R", "RDX3\n"},
    Signature{"a VTK file", "# vtk DataFile"},
    Signature{"a YODA file", "BEGIN YODA_", 0, true},
    Signature{"a YODA file", "# BEGIN YODA_", 0, true},
    Signature{"McStas's mccode.sim", "McStas simulation description", 0, true}};

std::string_view unsupported_title(const Input& input, bool as_text) {
  const std::string_view head = input.head();
  for (const Signature& signature : kSignatures) {
    const std::string_view start = signature.is_text ? input.text_head() : head;
    if (!(signature.is_text && as_text) &&
        start.substr(std::min(signature.offset, start.size())).starts_with(signature.bytes))
      return signature.title;
  }
  if (input.extension() == ".hdr" && head.size() == 348)
    return "an Analyze header, whose .img can be merged as a raw array";
  if (!as_text && input.text_head().substr(0, 400).find("\nntal ") != std::string_view::npos)
    return "an MCNP mctal file";
  return {};
}

}  // namespace

void refuse_if_unsupported(const Input& input, bool as_text) {
  if (const std::string_view title = unsupported_title(input, as_text); !title.empty())
    throw InputError(
        R"(it is {}, which mrip does not read; merge it with its own tools, by merge = "command", or use merge = "keep")",
        title);
}

}  // namespace mrip
