// mrip stream
#include <unistd.h>

#include "command.h"
#include "mrip/base/bytes.h"
#include "mrip/status/generator.h"
#include "mrip/status/status_reader.h"
#include "mrip/status/store.h"

namespace mrip::cli {
namespace {

Status chosen_status(const Arguments& arguments) {
  if (arguments.has("--status") && !arguments.has("--set") && !arguments.has("--index")) {
    return read_status(arguments.path("--status"), arguments.text("--format"));
  }
  if (arguments.has("--status") || !arguments.has("--set") || !arguments.has("--index")) {
    throw InputError("give either --set NAME and --index I, or --status FILE");
  }
  const Store store(arguments.database(), Store::Mode::kMustExist);
  return store.status(store.set(arguments.text("--set")),
                      arguments.count("--index", 0, INT64_MAX - 1));
}

int stream(const Arguments& arguments) {
  const std::string as = arguments.text("--as", "u32");
  if (!is_among(as, "u32 double raw"))
    throw InputError("--as: unknown form {}; {}", quote(as), suggest(as, {"u32", "double", "raw"}));
  // A battery of tests reads for as long as it needs.
  const bool endless = as == "raw" && isatty(STDOUT_FILENO) == 0;
  const std::uint64_t fallback = endless ? UINT64_MAX : 10;
  std::uint64_t left =
      arguments.has("--count") ? arguments.count("--count", 0, UINT64_MAX) : fallback;
  const Status status = chosen_status(arguments);
  const auto numbers = find_generator(status.series.generator).open(status.words);
  const bool raw = as == "raw";
  const bool real = as == "double";
  while (left > 0) {
    std::string text;
    for (; left > 0 && text.size() < 65536; --left) {
      if (raw) {
        put(text, numbers->word());
      } else {
        text += real ? formatted("{}\n", numbers->uniform()) : formatted("{}\n", numbers->word());
      }
    }
    print(text);
  }
  return 0;
}

}  // namespace

Command stream_command() {
  return {"stream",
          "Print the numbers that follow a status",
          "mrip stream --set main --index 3 --count 5 --as double",
          {{"--set", "NAME", "The set"},
           {"--index", "I", "The status in the set"},
           {"--status", "FILE", "A status file instead"},
           {"--format", "NAME", "That file's format (default: tell from the contents)"},
           {"--count", "N", "How many (default: 10; for raw into a pipe, no end)"},
           {"--as", "FORM", "u32 (the default), double, or raw for little-endian bytes"},
           database_option()},
          stream};
}

}  // namespace mrip::cli
