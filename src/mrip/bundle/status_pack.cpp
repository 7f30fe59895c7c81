#include "mrip/bundle/status_pack.h"

#include "mrip/base/files/folder.h"
#include "mrip/base/numbers/bytes.h"

namespace mrip {
namespace {

constexpr std::string_view kPackMagic = "MRIPPACK";
constexpr std::uint32_t kPackVersion = 1;
constexpr std::uint64_t kHeaderSize = 32;

Range positions_named(const Path& path) {
  const std::string stem = path.stem().string();
  const auto ends = split(stem, '-');
  if (path.extension() != ".pack" || ends.size() != 2) return {};
  return {parse_unsigned(ends[0]).value_or(0), parse_unsigned(ends[1]).value_or(0)};
}

[[noreturn]] void refuse_damaged(const Path& pack) {
  throw Error("{} is damaged; delete it and repeat the 'mrip run' or 'mrip emit' to write it again",
              pack);
}

}  // namespace

std::string pack_name(Range positions) {
  return formatted("{}-{}.pack", positions.begin, positions.end);
}

std::uint64_t pack_size(Range positions, std::size_t state_words) {
  return kHeaderSize + positions.size() * (4 * state_words + 8);
}

PackWriter::PackWriter(std::string generator, Range positions, ByteSink sink)
    : generator_(std::move(generator)), positions_(positions), sink_(std::move(sink)) {}

void PackWriter::add(WordSpan words) {
  if (checksums_.empty()) {
    std::string header(kPackMagic);
    put(header, kPackVersion);
    put(header, static_cast<std::uint32_t>(words.size()));
    put(header, positions_.begin);
    put(header, positions_.end);
    sink_(header);
  }
  sink_(bytes_of(words));
  checksums_.push_back(status_checksum(generator_, words).value);
  if (checksums_.size() == positions_.size()) sink_(bytes_of<std::uint64_t>(checksums_));
}

std::uint64_t StatusPacks::Pack::state_offset(std::uint64_t position) const {
  return kHeaderSize + (position - positions.begin) * state_size;
}

std::uint64_t StatusPacks::Pack::checksum_offset(std::uint64_t position) const {
  return state_offset(positions.end) + (position - positions.begin) * 8;
}

StatusPacks::StatusPacks(const Bundle& bundle) : bundle_(bundle) {}

StatusPacks::Pack StatusPacks::open(const Path& path) {
  Pack pack{File::open(path), {}, 0};
  const std::string header = pack.file.read_at(0, kHeaderSize);
  if (header.size() != kHeaderSize || !header.starts_with(kPackMagic)) refuse_damaged(path);
  ByteReader reader(std::string_view(header).substr(kPackMagic.size()));
  require_version(path.string(), reader.get<std::uint32_t>(), kPackVersion);
  pack.state_size = std::uint64_t{4} * reader.get<std::uint32_t>();
  pack.positions = {reader.get<std::uint64_t>(), reader.get<std::uint64_t>()};
  if (pack.positions != positions_named(path) ||
      pack.file.size() != pack.checksum_offset(pack.positions.end)) {
    refuse_damaged(path);
  }
  return pack;
}

const StatusPacks::Pack& StatusPacks::pack_with(std::uint64_t position) const {
  if (recent_ && recent_->positions.contains(position)) return *recent_;
  for (const Path& path : list_folder(bundle_.statuses())) {
    if (positions_named(path).contains(position)) return recent_.emplace(open(path));
  }
  throw Error(
      "{} lacks status {} of the campaign; repeat the 'mrip run' or 'mrip emit' to write it again",
      bundle_.statuses(), position);
}

Status StatusPacks::status(Position position) const {
  const Pack& pack = pack_with(position.value);
  Status status{bundle_.campaign().streams.series, bundle_.plan().status_index(position),
                values_of<std::uint32_t>(
                    pack.file.read_at(pack.state_offset(position.value), pack.state_size))};
  const std::string checksum = pack.file.read_at(pack.checksum_offset(position.value), 8);
  if (ByteReader(checksum).get<std::uint64_t>() != status.checksum().value)
    refuse_damaged(pack.file.path());
  return status;
}

std::vector<std::uint64_t> StatusPacks::checksums() const {
  std::vector<std::uint64_t> all;
  while (all.size() < bundle_.layout().position_count()) {
    const Pack& pack = pack_with(all.size());
    const std::string bytes =
        pack.file.read_at(pack.checksum_offset(all.size()), 8 * (pack.positions.end - all.size()));
    if (bytes.size() < 8) refuse_damaged(pack.file.path());
    std::ranges::copy(values_of<std::uint64_t>(bytes), std::back_inserter(all));
  }
  return all;
}

void remove_packs_beyond(const BundlePaths& paths, std::uint64_t end) {
  for (const Path& path : list_folder(paths.statuses())) {
    const Range positions = positions_named(path);
    if (positions.end > end && is_plain_file(path) &&
        File::open(path).read_at(0, kPackMagic.size()) == kPackMagic)
      remove_tree(path);
  }
}

RangeSet packed_positions(const BundlePaths& paths) {
  RangeSet positions;
  for (const Path& path : list_folder(paths.statuses())) positions.insert(positions_named(path));
  return positions;
}

}  // namespace mrip
