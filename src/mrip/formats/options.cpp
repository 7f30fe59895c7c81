#include "mrip/formats/options.h"

namespace mrip {

TableChoice TableChoice::parse(std::string_view text) {
  if (text == "all") return {Kind::kAll};
  if (text == "last") return {Kind::kLast};
  if (text == "last-stage") return {Kind::kLastStage};
  if (const auto number = parse_unsigned(text)) return {Kind::kNumbered, *number};
  throw InputError(R"({} chooses no table; write "last", "all", or a number from 0)", quote(text));
}

}  // namespace mrip
