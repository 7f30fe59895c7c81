#include "mrip/status/formats/json.h"

#include "mrip/base/error.h"
#include "mrip/base/text/json.h"
#include "mrip/status/formats/formats.h"
#include "mrip/status/status_writer.h"

namespace mrip {

Json series_to_json(const Series& series) {
  Json json{{"generator", series.generator}, {"parameters", Json::object()}};
  for (const auto& [name, value] : series.parameters) json["parameters"][name] = value;
  json["technique"] = technique_name(series.technique);
  json["disjoint"] = guarantee_name(guarantee_of(series));
  if (series.technique != Technique::kUnknown) json["seed"] = series.seed;
  if (series.technique == Technique::kSequenceSplitting)
    json["spacing"] = natural_to_json(series.spacing);
  return json;
}

Series series_from_json(const Json& json) {
  Series series;
  json.at("generator").get_to(series.generator);
  for (const auto& [name, value] : json.at("parameters").items()) {
    series.parameters.emplace_back(name, value.get<std::string>());
  }
  series.technique = parse_technique(json.at("technique").get<std::string>());
  if (series.technique != Technique::kUnknown) json.at("seed").get_to(series.seed);
  if (series.technique == Technique::kSequenceSplitting)
    series.spacing = natural_from_json(json.at("spacing"));
  return series;
}

Words words_from_json(const Json& list) {
  Words words;
  for (const Json& word : list) words.push_back(parse_word(word.dump()));
  return words;
}

void add_verdicts(Json& object, const std::vector<Verdict>& verdicts) {
  for (const Verdict& verdict : verdicts) {
    object["verdicts"].push_back({{"battery", verdict.battery},
                                  {"test", verdict.test},
                                  {"p", verdict.p},
                                  {"passed", verdict.passed()}});
  }
}

std::vector<Verdict> verdicts_from_json(const Json& object) {
  std::vector<Verdict> verdicts;
  for (const Json& one : object.value("verdicts", Json::array())) {
    verdicts.push_back(checked_verdict(one.at("battery").get<std::string>(),
                                       one.at("test").get<std::string>(),
                                       one.at("p").get<double>()));
  }
  return verdicts;
}

std::string formats::write_json(const Status& status) {
  Json json{{"version", kStatusFormatVersion}};
  json.update(series_to_json(status.series));
  json["index"] = natural_to_json(status.index);
  json["state"] = status.words;
  json["checksum"] = status.checksum().string();
  add_verdicts(json, status.verdicts);
  return json.dump() + '\n';
}

bool formats::looks_like_json(std::string_view text) {
  return text.starts_with('{') && text.find("bit_generator") == std::string_view::npos;
}

Status formats::read_json(std::string_view text) {
  const Json json = parse_json(text);
  try {
    require_version("the status", json.at("version").get<std::uint64_t>(), kStatusFormatVersion);
    Status status{series_from_json(json), natural_from_json(json.at("index")),
                  words_from_json(json.at("state")), verdicts_from_json(json)};
    require_checksum(status, json.at("checksum").get<std::string>());
    return status;
  } catch (const Json::exception& error) {
    throw InputError("not a status of mrip: {}", json_reason(error));
  }
}

}  // namespace mrip
