#include "mrip/formats/compression.h"

#include <zlib.h>

#include <algorithm>
#include <array>

#include "mrip/base/error.h"

namespace mrip {
namespace {

using ZlibBuffer = std::array<char, 65536>;

void point_at(z_stream& stream, std::string_view input) {
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(input.data()));
  stream.avail_in = static_cast<uInt>(input.size());
}

/// Returns what the step has written.
template <class Step>
std::string_view step_into(z_stream& stream, ZlibBuffer& buffer, const Step& step) {
  stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
  stream.avail_out = static_cast<uInt>(buffer.size());
  step();
  return {buffer.data(), buffer.size() - stream.avail_out};
}

}  // namespace

bool is_gzip(std::string_view start) {
  return start.size() >= 18 && start.starts_with("\x1F\x8B\x08") &&
         static_cast<unsigned char>(start[3]) < 32;
}

Inflater::Inflater(ByteSink sink, std::uint64_t most, Wrapping wrapping)
    : sink_(std::move(sink)), most_(most), stream_(new z_stream(), [](z_stream* stream) {
        inflateEnd(stream);
        delete stream;
      }) {
  if (inflateInit2(stream_.get(), wrapping == Wrapping::kNone ? -MAX_WBITS : MAX_WBITS + 32) !=
      Z_OK)
    throw Error("there is no memory to unpack a file");
}

void Inflater::add(std::string_view bytes) {
  ZlibBuffer buffer;
  point_at(*stream_, bytes);
  for (bool is_full = false; stream_->avail_in > 0 || is_full;) {
    if (is_whole_) inflateReset(stream_.get());  // gzip files may follow each other
    int code = Z_OK;
    const std::string_view piece =
        step_into(*stream_, buffer, [&] { code = inflate(stream_.get(), Z_NO_FLUSH); });
    if (code != Z_OK && code != Z_STREAM_END && code != Z_BUF_ERROR)
      throw InputError("its compressed data is damaged");
    if ((size_ += piece.size()) > most_)
      throw InputError("it unpacks to more than {}, the limit", format_size(most_));
    is_whole_ = code == Z_STREAM_END;
    is_full = !is_whole_ && piece.size() == buffer.size();
    sink_(piece);
  }
}

void Inflater::finish() const {
  if (!is_whole_) throw InputError("its compressed data is cut short");
}

std::string inflated(std::string_view bytes, std::uint64_t most, Inflater::Wrapping wrapping) {
  std::string plain;
  Inflater inflater([&](std::string_view piece) { plain += piece; }, most, wrapping);
  inflater.add(bytes);
  inflater.finish();
  return plain;
}

std::string inflate_start(std::string_view bytes, std::size_t size) {
  std::string start;
  try {
    Inflater([&](std::string_view piece) { start += piece; }, size + sizeof(ZlibBuffer)).add(bytes);
  } catch (const InputError&) {
    // Enough has come, or else the damage shows when the whole is read.
  }
  start.resize(std::min(size, start.size()));
  return start;
}

void write_gzip(const ByteSink& sink, const std::function<void(const ByteSink&)>& produce) {
  z_stream stream{};
  if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, MAX_WBITS + 16, 8,
                   Z_DEFAULT_STRATEGY) != Z_OK)
    throw Error("there is no memory to pack a file");
  const std::unique_ptr<z_stream, int (*)(z_stream*)> ending(&stream, deflateEnd);
  ZlibBuffer buffer;
  const auto pack = [&](std::string_view bytes, int flush) {
    point_at(stream, bytes);
    do {
      sink(step_into(stream, buffer, [&] { deflate(&stream, flush); }));
    } while (stream.avail_out == 0);
  };
  produce([&](std::string_view bytes) { pack(bytes, Z_NO_FLUSH); });
  pack("", Z_FINISH);
}

}  // namespace mrip
