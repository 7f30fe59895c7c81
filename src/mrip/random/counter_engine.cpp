#include "mrip/random/counter_engine.h"

#include "mrip/base/error.h"

namespace mrip::detail {

void refuse_block_position(std::uint32_t position) {
  throw InputError("the place in a block is from 0 to 3, not {}", position);
}

}  // namespace mrip::detail
