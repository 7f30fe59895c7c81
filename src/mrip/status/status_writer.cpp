#include "mrip/status/status_writer.h"

#include <array>

#include "mrip/base/error.h"
#include "mrip/status/formats/formats.h"

namespace mrip {
namespace {

constexpr std::string_view kOfClhepAndGsl = "mt19937 ranmar ranlux ranlux0 ranlux1 ranlux2 ranlux4";

constexpr std::array kWriters{
    StatusWriter{"xml", "", "xml", formats::write_xml},
    StatusWriter{"json", "", "json", formats::write_json},
    StatusWriter{"cpp", "", "txt", formats::write_cpp},
    StatusWriter{"clhep", kOfClhepAndGsl, "conf", formats::write_clhep},
    StatusWriter{"gsl", kOfClhepAndGsl, "bin", formats::write_gsl},
    StatusWriter{"r", "mt19937 mrg32k3a", "txt", formats::write_r},
    StatusWriter{"numpy", "mt19937 philox4x64", "json", formats::write_numpy},
    StatusWriter{"python", "mt19937", "json", formats::write_python},
    StatusWriter{"rngstreams", "mrg32k3a", "txt", formats::write_cpp},
};

}  // namespace

Strings status_format_names() {
  Strings names;
  for (const StatusWriter& writer : kWriters) names.emplace_back(writer.format);
  return names;
}

const StatusWriter& find_status_writer(std::string_view generator, std::string_view format) {
  Strings available;
  std::string others;
  for (const StatusWriter& writer : kWriters) {
    const bool fits = writer.generators.empty() || is_among(generator, writer.generators);
    if (fits && writer.format == format) return writer;
    if (fits) available.emplace_back(writer.format);
    if (writer.format == format)
      others = formatted(", and {} is for {}", format, replace_all(writer.generators, " ", ", "));
  }
  throw InputError("{} has no format {}; its formats are {}{}", generator, quote(format),
                   join(available, ", "), others);
}

}  // namespace mrip
