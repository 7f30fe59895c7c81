// python: JSON for random.setstate.
#include "mrip/base/error.h"
#include "mrip/base/text/json.h"
#include "mrip/base/text/text.h"
#include "mrip/status/formats/formats.h"
#include "mrip/status/formats/json.h"

namespace mrip::formats {

std::string write_python(const Status& status) {
  return formatted("[3, [{}, 624], null]\n", replace_all(list_words(status.words), " ", ", "));
}

bool looks_like_python(std::string_view text) { return text.starts_with('['); }

Status read_python(std::string_view text) {
  const Json json = parse_json(text);
  if (!json.is_array() || json.size() != 3 || json[0] != 3 || json[1].size() != 625) {
    throw InputError("a state of Python's random is [3, [625 integers], null]");
  }
  const Words words = words_from_json(json[1]);
  return mt19937_status(WordSpan(words).first(624), words.back());
}

}  // namespace mrip::formats
