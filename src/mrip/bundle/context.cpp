#include "mrip/bundle/context.h"

#include "mrip/base/numbers/bytes.h"
#include "mrip/base/text/text.h"

namespace mrip {

std::string Context::encode() const {
  std::string bytes;
  put_text(bytes, worker);
  put_text(bytes, system);
  put(bytes, static_cast<std::uint32_t>(files.size()));
  for (const WatchedFile& file : files) {
    put_text(bytes, file.name);
    put_text(bytes, file.path);
    put(bytes, file.size);
    put(bytes, file.checksum.value);
  }
  return bytes;
}

Context Context::decode(std::string_view bytes) {
  Context context;
  if (bytes.empty()) return context;
  ByteReader reader(bytes);
  context.worker = reader.get_text();
  context.system = reader.get_text();
  for (auto count = reader.get<std::uint32_t>(); count > 0; --count)
    context.files.push_back({std::string(reader.get_text()),
                             std::string(reader.get_text()),
                             reader.get<std::uint64_t>(),
                             {reader.get<std::uint64_t>()}});
  return context;
}

std::string changed_file_message(const WatchedFile& now, std::string_view host) {
  return formatted(
      "the program or file '{0}'{1} has changed on {2} since the campaign began, and results of "
      "two versions must not be mixed. Put the old one back, or start again with another --out. "
      "If it cannot change a result, as a log cannot, set unwatched = [\"{0}\"] in [jobs] and use "
      "'mrip run'.",
      now.name, now.path == now.name ? "" : " (now " + now.path + ")", host);
}

}  // namespace mrip
