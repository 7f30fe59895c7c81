#include "mrip/launch/message.h"

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>
#include <sstream>

namespace mrip {

template <class Archive>
void serialize(Archive& archive, RoundMessage& message, unsigned /*version*/) {
  archive& message.failed_sample& message.reason& message.scores& message.kept& message.rows;
}

std::string RoundMessage::bytes() const {
  std::stringbuf buffer;
  boost::archive::binary_oarchive(buffer, boost::archive::no_header | boost::archive::no_codecvt)
      << *this;
  return std::move(buffer).str();
}

RoundMessage RoundMessage::of(const std::string& bytes) {
  std::stringbuf buffer(bytes);
  RoundMessage message{};
  boost::archive::binary_iarchive(buffer, boost::archive::no_header | boost::archive::no_codecvt) >>
      message;
  return message;
}

}  // namespace mrip
