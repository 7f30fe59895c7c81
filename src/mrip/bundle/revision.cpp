#include "mrip/bundle/revision.h"

#include "mrip/base/text/json.h"

namespace mrip {

Json revision_to_json(const Revision& revision) {
  const auto& [fingerprint, changes, former_values, replacements, compared, host, doubts] =
      revision;
  Json json{{"fingerprint", fingerprint.string()},
            {"changes", Json::array()},
            {"was", Json::array()},
            {"replacements", Json::array()},
            {"compared", compared.string()},
            {"host", host},
            {"doubts", doubts}};
  for (const auto& [subject, name, before, after] : changes)
    json["changes"].push_back({{"subject", Change::kSubjects[subject]},
                               {"name", name},
                               {"before", before},
                               {"after", after}});
  for (const auto& [text, is_text] : former_values)
    json["was"].push_back({{"text", text}, {"is_text", is_text}});
  for (const auto& [name, before, after] : replacements)
    json["replacements"].push_back(
        {{"name", name}, {"before", before.string()}, {"after", after.string()}});
  return json;
}

Revision revision_from_json(const Json& json) {
  const auto text = [](const Json& object, const char* key) {
    return object.at(key).get<std::string>();
  };
  Revision revision{.fingerprint = Checksum::parse(text(json, "fingerprint")),
                    .compared = Serials::parse(text(json, "compared")),
                    .host = text(json, "host"),
                    .doubts = json.at("doubts").get<Strings>()};
  for (const Json& one : json.at("changes"))
    revision.changes.push_back({Change::kSubjects.parse(text(one, "subject")), text(one, "name"),
                                text(one, "before"), text(one, "after")});
  for (const Json& one : json.at("was"))
    revision.former_values.push_back({text(one, "text"), one.at("is_text").get<bool>()});
  for (const Json& one : json.at("replacements"))
    revision.replacements.push_back({text(one, "name"), Checksum::parse(text(one, "before")),
                                     Checksum::parse(text(one, "after"))});
  return revision;
}

}  // namespace mrip
