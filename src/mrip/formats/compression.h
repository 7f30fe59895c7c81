// gzip and zlib streams. A limit on what comes out keeps a small file from filling the memory.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "mrip/base/files/file.h"

struct z_stream_s;

namespace mrip {

bool is_gzip(std::string_view start);

/// Throws InputError for damage, and for more than `most` bytes.
class Inflater {
 public:
  enum class Wrapping { kGzipOrZlib, kNone };

  Inflater(ByteSink sink, std::uint64_t most, Wrapping wrapping = Wrapping::kGzipOrZlib);
  void add(std::string_view bytes);
  void finish() const;

 private:
  ByteSink sink_;
  std::uint64_t most_;
  std::uint64_t size_ = 0;
  bool is_whole_ = false;
  std::shared_ptr<z_stream_s> stream_;
};

std::string inflated(std::string_view bytes, std::uint64_t most,
                     Inflater::Wrapping wrapping = Inflater::Wrapping::kGzipOrZlib);
/// Up to `size` bytes, or as many as can be had.
std::string inflate_start(std::string_view bytes, std::size_t size);

/// Gives `sink` the gzip file, with no time in it, of what `produce` writes.
void write_gzip(const ByteSink& sink, const std::function<void(const ByteSink&)>& produce);

}  // namespace mrip
