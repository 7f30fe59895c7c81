#include "mrip/collect/mergers/parallel_read.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>

#include "mrip/base/host.h"

namespace mrip {
namespace {

constexpr std::uint64_t kSharedPiece = 1U << 17U;
/// The checksum takes pieces in turn, and could not keep up with more.
constexpr std::uint64_t kMostReaders = 4;

}  // namespace

void read_in_parallel(RecordReader& reader, const RecordPart& part, std::uint64_t skip,
                      const PlacedSink& sink) {
  skip = std::min(skip, part.size);
  const std::uint64_t size = part.size - skip;
  if (size <= kSharedPiece) return sink(0, std::string_view(reader.read(part)).substr(skip));

  const File& file = reader.file();
  Hasher hasher;
  file.read_pieces(part.offset, skip, [&](std::string_view piece) { hasher.add(piece); });
  std::atomic<std::uint64_t> taken = 0;
  std::atomic<std::uint64_t> hashed = 0;
  std::atomic<bool> failed = false;
  const auto work = [&] {
    try {
      std::string piece;
      for (std::uint64_t at = 0; (at = taken.fetch_add(kSharedPiece)) < size;) {
        piece.resize(std::min(kSharedPiece, size - at));
        file.read_exactly(part.offset + skip + at, piece);
        for (; hashed != at; std::this_thread::yield()) {
          if (failed) return;
        }
        hasher.add(piece);
        hashed += kSharedPiece;
        sink(at, piece);
      }
    } catch (...) {
      failed = true;
      throw;
    }
  };
  const auto readers =
      std::min<std::uint64_t>({usable_cores(), kMostReaders, size / (8 * kSharedPiece)});
  std::vector<std::future<void>> helpers;
  while (helpers.size() + 1 < readers) helpers.push_back(std::async(std::launch::async, work));
  work();
  for (auto& helper : helpers) helper.get();
  if (hasher.checksum() != part.checksum)
    throw DamagedPart("{} in {} fails its checksum", quote(part.name), file.path());
}

}  // namespace mrip
