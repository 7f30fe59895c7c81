#include "mrip/status/status_writer.h"

#include <algorithm>
#include <array>

#include "mrip/base/error.h"
#include "mrip/status/formats/formats.h"

namespace mrip {
namespace {

const std::array kWriters{
#define MRIP_STATUS_FORMAT(name, extension, ...) \
  StatusWriter{#name, {__VA_ARGS__}, extension, formats::write_##name},
#include "mrip/status/formats/list.inc"
#undef MRIP_STATUS_FORMAT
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
    const bool fits =
        writer.generators.empty() || std::ranges::count(writer.generators, generator) > 0;
    if (fits && writer.format == format) return writer;
    if (fits) available.emplace_back(writer.format);
    if (writer.format == format)
      others = formatted(", and {} is for {}", format, join(writer.generators, ", "));
  }
  throw InputError("{} has no format {}; its formats are {}{}", generator, quote(format),
                   join(available, ", "), others);
}

}  // namespace mrip
