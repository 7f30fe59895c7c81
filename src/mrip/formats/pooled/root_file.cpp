#include "mrip/formats/pooled/root_file.h"

#include <lz4.h>
#include <lzma.h>
#include <zstd.h>

#include <algorithm>
#include <map>

#include "mrip/base/error.h"
#include "mrip/formats/compression.h"

namespace mrip {
namespace {

constexpr std::size_t kMostRootKeys = 100'000;

[[noreturn]] void refuse_root(std::string_view why) {
  throw InputError("the ROOT file is damaged, or was not closed: {}", why);
}

std::string read_stored(const ByteSource& file, std::uint64_t offset, std::uint64_t size) {
  if (offset > file.size() || size > file.size() - offset)
    refuse_root("a record lies beyond its end");
  return file.read_at(offset, size);
}

RootKey take_key(RootBuffer& buffer, const std::string& folder) {
  RootKey key;
  const std::uint64_t total = buffer.integer(4);
  const std::size_t pointer = buffer.integer(2) > 1000 ? 8 : 4;
  key.size = buffer.integer(4);
  buffer.take(4);  // the date
  const std::uint64_t own_size = buffer.integer(2);
  key.cycle = buffer.integer(2);
  key.offset = buffer.integer(pointer) + own_size;
  key.stored_size = total - std::min(total, own_size);
  buffer.take(pointer);
  key.class_name = buffer.text();
  key.path = folder + buffer.text();
  buffer.text();  // the title
  return key;
}

void list_directory(const ByteSource& file, std::uint64_t offset, const std::string& folder,
                    std::vector<RootKey>& keys, std::size_t& visited) {
  constexpr long kDeepest = 30;
  if (std::ranges::count(folder, '/') > kDeepest || offset > file.size())
    refuse_root("its directories lead nowhere");
  const std::string record = file.read_at(offset, 42);
  RootBuffer directory(record);
  const std::size_t pointer = directory.integer(2) > 1000 ? 8 : 4;
  directory.take(8);  // two dates
  const std::uint64_t size = directory.integer(4);
  directory.take(4 + 2 * pointer);
  const std::uint64_t place = directory.integer(pointer);
  if (place == 0) refuse_root("it has no list of keys");
  const std::string bytes = read_stored(file, place, size);
  RootBuffer list(bytes);
  take_key(list, "");
  std::map<std::string, std::size_t> places;
  for (std::uint64_t count = list.integer(4); count > 0; --count) {
    if (++visited > kMostRootKeys)
      throw InputError("it has more than {} objects, the limit", kMostRootKeys);
    const RootKey key = take_key(list, folder);
    if (key.class_name.starts_with("TDirectory")) {
      list_directory(file, key.offset, key.path + '/', keys, visited);
    } else if (const auto [earlier, is_new] = places.emplace(key.path, keys.size()); is_new) {
      keys.push_back(key);
    } else if (key.cycle > keys[earlier->second].cycle) {
      keys[earlier->second] = key;
    }
  }
}

std::string unpack_block(std::string_view method, std::string_view packed, std::size_t size) {
  constexpr std::size_t kLz4Checksum = 8;
  if (method == "ZL") return inflated(packed, size);
  std::string plain(size, '\0');
  std::size_t written = 0;
  if (method == "L4" && packed.size() > kLz4Checksum) {
    written = static_cast<std::size_t>(LZ4_decompress_safe(
        packed.data() + kLz4Checksum, plain.data(), static_cast<int>(packed.size() - kLz4Checksum),
        static_cast<int>(size)));
  } else if (method == "ZS") {
    written = ZSTD_decompress(plain.data(), size, packed.data(), packed.size());
  } else if (method == "XZ") {
    std::uint64_t memory = 1U << 30U;
    std::size_t taken = 0;
    if (lzma_stream_buffer_decode(&memory, 0, nullptr,
                                  reinterpret_cast<const std::uint8_t*>(packed.data()), &taken,
                                  packed.size(), reinterpret_cast<std::uint8_t*>(plain.data()),
                                  &written, size) != LZMA_OK)
      written = 0;
  } else {
    throw InputError(
        R"(it is compressed by {}, which mrip does not read; merge it by "command", with hadd)",
        quote(method));
  }
  if (written != size) refuse_root("a block cannot be unpacked");
  return plain;
}

}  // namespace

std::string_view RootBuffer::take(std::uint64_t size) {
  if (size > rest_.size()) refuse_root("a record ends too early");
  return std::exchange(rest_, rest_.substr(size)).substr(0, size);
}

std::uint64_t RootBuffer::integer(std::size_t size) {
  std::uint64_t value = 0;
  for (const char byte : take(size)) value = value << 8U | static_cast<unsigned char>(byte);
  return value;
}

std::string RootBuffer::text() {
  const std::uint64_t size = integer(1);
  return std::string(take(size == 255 ? integer(4) : size));
}

RootBuffer::Frame RootBuffer::enter() {
  constexpr std::uint64_t kHasCount = 0x4000;
  const std::uint64_t first = integer(2);
  if ((first & kHasCount) == 0) return {first, std::nullopt};  // as Geant4 writes the outer classes
  const std::uint64_t size = (first & ~kHasCount) << 16U | integer(2);
  if (size > rest_.size()) refuse_root("a class ends beyond its object");
  const std::size_t left = rest_.size() - size;
  return {integer(2), left};
}

void RootBuffer::leave(const Frame& frame) {
  if (frame.left_at_end) take(rest_.size() - *frame.left_at_end);
}

void RootBuffer::skip_class() {
  const Frame frame = enter();
  if (!frame.left_at_end) refuse_root("a class does not say its size");
  leave(frame);
}

std::vector<RootKey> root_keys(const ByteSource& file) {
  const std::string start = file.read_at(0, 64);
  RootBuffer header(start);
  if (header.take(4) != "root") throw InputError("it is no ROOT file");
  const std::size_t pointer = header.integer(4) >= 1'000'000 ? 8 : 4;
  const std::uint64_t begin = header.integer(4);
  header.take(2 * pointer + 8);
  std::vector<RootKey> keys;
  std::size_t visited = 0;
  list_directory(file, begin + header.integer(4), "", keys, visited);
  return keys;
}

std::string root_object(const ByteSource& file, const RootKey& key) {
  if (key.size > kMaxUnpackedSize)
    throw InputError("{} unpacks to more than {}, the limit", quote(key.path),
                     format_size(kMaxUnpackedSize));
  std::string stored = read_stored(file, key.offset, key.stored_size);
  if (key.size == key.stored_size) return stored;
  std::string plain;
  for (RootBuffer blocks(stored); plain.size() < key.size;) {
    const std::string_view method = blocks.take(3).substr(0, 2);
    const auto small_first = [&] {
      const std::uint64_t swapped = blocks.integer(3);
      return swapped >> 16U | (swapped & 0xFF00U) | (swapped & 0xFFU) << 16U;
    };
    const std::uint64_t packed = small_first();
    const std::uint64_t size = small_first();
    plain += unpack_block(method, blocks.take(packed), size);
  }
  return plain;
}

}  // namespace mrip
