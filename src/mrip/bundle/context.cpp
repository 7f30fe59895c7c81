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
  const unsigned signs = (gave_proof ? 1U : 0U) | (left_processes ? 2U : 0U);
  if (signs != 0) put(bytes, static_cast<std::uint8_t>(signs));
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
  const unsigned signs = reader.empty() ? 0U : reader.get<std::uint8_t>();
  context.gave_proof = (signs & 1U) != 0;
  context.left_processes = (signs & 2U) != 0;
  return context;
}

std::string changed_file_message(const WatchedFile& now, std::string_view host) {
  return formatted(
      "the program or file '{0}'{1} has changed on {2} since the campaign began, and results of "
      "two versions must not be mixed. Put the old one back, or start again with another --out. "
      "If its results are the same, use 'mrip run --accept-change', which reruns a few to see. "
      "If it cannot change a result, as a log cannot, set unwatched = [\"{0}\"] in [jobs] and use "
      "'mrip run'.",
      now.name, now.path == now.name ? "" : " (now " + now.path + ")", host);
}

}  // namespace mrip
