// rngstreams: the six words of MRG32k3a, for RngStream_SetSeed.
#include <algorithm>

#include "mrip/base/text/text.h"
#include "mrip/status/formats/formats.h"

namespace mrip::formats {

std::string write_rngstreams(const Status& status) { return list_words(status.words) + '\n'; }

bool looks_like_rngstreams(std::string_view text) {
  return text.find("Cg = {") != std::string_view::npos;
}

Status read_rngstreams(std::string_view text) {
  // RngStream_WriteState prints "Cg = { 1, 2, 3, 4, 5, 6 }".
  std::string numbers(text.substr(text.rfind('{') + 1));
  std::ranges::replace_if(
      numbers, [](char c) { return c == ',' || c == '}'; }, ' ');
  return bare_status("mrg32k3a", parse_words(split_words(numbers)));
}

}  // namespace mrip::formats
