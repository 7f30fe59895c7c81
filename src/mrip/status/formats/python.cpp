// numpy: JSON to assign to bit_generator.state. python: JSON for random.setstate.
#include "mrip/base/bytes.h"
#include "mrip/base/json.h"
#include "mrip/base/text.h"
#include "mrip/random/philox.h"
#include "mrip/status/formats/formats.h"

namespace mrip::formats {
namespace {

using PhiloxBlock = Philox4x64::Block;

Words json_words(const Json& list) {
  Words words;
  for (const Json& word : list) words.push_back(parse_word(word.dump()));
  return words;
}

/// numpy counts up before it encrypts, so at the start of a block it must be told the one before.
Json philox_to_json(WordSpan state) {
  const auto wide = values_of<std::uint64_t>(bytes_of(state));
  const Philox4x64::Key key{wide[0], wide[1]};
  PhiloxBlock counter{wide[2], wide[3], wide[4], wide[5]};
  const PhiloxBlock buffer = Philox4x64Cipher::encrypt(counter, key);
  for (std::size_t i = 0; state.back() == 0 && i < 4 && counter[i]-- == 0;) ++i;
  return {{"bit_generator", "Philox"}, {"state", {{"counter", counter}, {"key", key}}},
          {"buffer", buffer},          {"buffer_pos", state.back() == 0 ? 4 : state.back()},
          {"has_uint32", 0},           {"uinteger", 0}};
}

Status philox_from_json(const Json& json) {
  const auto key = json.at("state").at("key").get<Philox4x64::Key>();
  auto counter = json.at("state").at("counter").get<PhiloxBlock>();
  const std::uint32_t position = parse_word(json.at("buffer_pos").dump());
  for (std::size_t i = 0; position == 4 && i < 4 && ++counter[i] == 0;) ++i;
  Words words = values_of<std::uint32_t>(
      std::string(bytes_of<std::uint64_t>(key)).append(bytes_of<std::uint64_t>(counter)));
  words.push_back(position == 4 ? 0 : position);
  return bare_status("philox4x64", std::move(words));
}

}  // namespace

std::string write_numpy(const Status& status) {
  if (status.series.generator != "mt19937") return philox_to_json(status.words).dump() + '\n';
  return Json{{"bit_generator", "MT19937"}, {"state", {{"key", status.words}, {"pos", 624}}}}
             .dump() +
         '\n';
}

std::string write_python(const Status& status) {
  return formatted("[3, [{}, 624], null]\n", replace_all(list_words(status.words), " ", ", "));
}

Status read_numpy(std::string_view text) {
  const Json json = parse_json(text);
  try {
    if (json.at("bit_generator") == "Philox") return philox_from_json(json);
    if (json.at("bit_generator") != "MT19937")
      throw InputError("of numpy's generators, mrip has MT19937 and Philox");
    return mt19937_status(json_words(json.at("state").at("key")),
                          parse_word(json.at("state").at("pos").dump()));
  } catch (const Json::exception& error) {
    throw InputError("not a state of numpy: {}", json_reason(error));
  }
}

Status read_python(std::string_view text) {
  const Json json = parse_json(text);
  if (!json.is_array() || json.size() != 3 || json[0] != 3 || json[1].size() != 625) {
    throw InputError("a state of Python's random is [3, [625 integers], null]");
  }
  const Words words = json_words(json[1]);
  return mt19937_status(WordSpan(words).first(624), words.back());
}

}  // namespace mrip::formats
