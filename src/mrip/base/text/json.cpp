#include "mrip/base/text/json.h"

#include <set>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"

namespace mrip {
namespace {

/// A first pass that builds nothing, so that hostile input is refused before it takes memory.
class LimitChecker : public nlohmann::json_sax<Json> {
 public:
  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(number_integer_t /*value*/) override { return true; }
  bool number_unsigned(number_unsigned_t /*value*/) override { return true; }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return true; }
  bool string(string_t& /*value*/) override { return true; }
  bool binary(binary_t& /*value*/) override { return true; }
  bool start_object(std::size_t /*size*/) override { return enter(); }
  bool start_array(std::size_t /*size*/) override { return enter(); }
  bool end_object() override { return leave(); }
  bool end_array() override { return leave(); }

  bool key(string_t& name) override {
    constexpr std::size_t kMaxMembers = 10000;  // an ordered object is searched linearly
    if (!keys_.back().insert(name).second) throw InputError("the key {} is repeated", quote(name));
    if (keys_.back().size() > kMaxMembers) {
      throw InputError("a JSON object has more than {} members, the limit", kMaxMembers);
    }
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& error) override {
    throw InputError("bad JSON: {}", json_reason(error));
  }

 private:
  bool enter() {
    if (std::ssize(keys_) == kMaxJsonDepth) {
      throw InputError("the JSON is nested more than {} deep, the limit", kMaxJsonDepth);
    }
    keys_.emplace_back();
    return true;
  }

  bool leave() {
    keys_.pop_back();
    return true;
  }

  std::vector<std::set<std::string>> keys_;
};

}  // namespace

Json parse_json(std::string_view text) {
  LimitChecker checker;
  Json::sax_parse(text, &checker);
  return Json::parse(text);
}

std::string json_reason(const Json::exception& error) {
  const std::string_view message = error.what();
  return last_lines(message.substr(message.find(']') + 1), 1, "");
}

std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

Json natural_to_json(const Natural& natural) {
  return natural.bit_length() <= 53 ? Json(*natural.to_uint64()) : Json(natural.string());
}

Natural natural_from_json(const Json& json) {
  return Natural::parse(json.is_string() ? json.get<std::string>() : json.dump());
}

}  // namespace mrip
