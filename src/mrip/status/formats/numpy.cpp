// numpy: JSON to assign to bit_generator.state.
#include <algorithm>
#include <cstring>

#include "mrip/base/numbers/bytes.h"
#include "mrip/base/text/json.h"
#include "mrip/base/text/text.h"
#include "mrip/random/philox.h"
#include "mrip/status/formats/formats.h"
#include "mrip/status/formats/json.h"

namespace mrip::formats {
namespace {

using PhiloxBlock = Philox4x64::Block;

/// An integer of 128 bits, from its words.
std::string wide_text(WordSpan words) {
  __extension__ unsigned __int128 value = 0;
  std::memcpy(&value, words.data(), sizeof value);
  return formatted("{}", value);
}

/// From the text, since a JSON parser would round it. The key "state" also names an object.
void append_wide(Words& words, std::string_view text, std::string_view key) {
  const std::string quoted = formatted("\"{}\"", key);
  for (auto at = text.find(quoted); at != std::string_view::npos; at = text.find(quoted, at + 1)) {
    const std::string_view rest = trim(text.substr(text.find(':', at) + 1));
    if (rest.starts_with('{')) continue;
    const std::string_view digits = trim(rest.substr(0, rest.find_first_of(",}")));
    if (digits.empty() || !std::ranges::all_of(digits, is_digit)) break;
    Natural value = Natural::parse(digits);
    if (value.bit_length() > 128) break;
    const Natural base = Natural::power_of_two(32);
    for (int i = 0; i < 4; ++i, value = value / base)
      words.push_back(static_cast<std::uint32_t>(*(value % base).to_uint64()));
    return;
  }
  throw InputError("a state of PCG needs {} as an integer of 128 bits, with all of its digits",
                   quoted);
}

Status pcg_from_text(std::string_view generator, std::string_view text) {
  Words words;
  append_wide(words, text, "state");
  append_wide(words, text, "inc");
  return bare_status(generator, std::move(words));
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
  const std::string& generator = status.series.generator;
  if (generator == "philox4x64") return philox_to_json(status.words).dump() + '\n';
  if (is_among(generator, {"pcg64", "pcg64dxsm"})) {
    const WordSpan words = status.words;
    return formatted(
        R"({{"bit_generator":"{}","state":{{"state":{},"inc":{}}},"has_uint32":0,"uinteger":0}})"
        "\n",
        generator == "pcg64" ? "PCG64" : "PCG64DXSM", wide_text(words.first(4)),
        wide_text(words.subspan(4)));
  }
  if (generator != "mt19937") refuse_generator(status, "numpy");
  return Json{{"bit_generator", "MT19937"}, {"state", {{"key", status.words}, {"pos", 624}}}}
             .dump() +
         '\n';
}

bool looks_like_numpy(std::string_view text) {
  return text.starts_with('{') && !looks_like_json(text);
}

Status read_numpy(std::string_view text) {
  const Json json = parse_json(text);
  try {
    if (json.at("bit_generator") == "Philox") return philox_from_json(json);
    if (json.at("bit_generator") == "PCG64") return pcg_from_text("pcg64", text);
    if (json.at("bit_generator") == "PCG64DXSM") return pcg_from_text("pcg64dxsm", text);
    if (json.at("bit_generator") != "MT19937")
      throw InputError("of numpy's generators, mrip has PCG64, PCG64DXSM, Philox and MT19937");
    return mt19937_status(words_from_json(json.at("state").at("key")),
                          parse_word(json.at("state").at("pos").dump()));
  } catch (const Json::exception& error) {
    throw InputError("not a state of numpy: {}", json_reason(error));
  }
}

}  // namespace mrip::formats
