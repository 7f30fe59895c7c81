#include "mrip/bundle/parcel.h"

#include "mrip/base/files/folder.h"
#include "mrip/base/numbers/bytes.h"
#include "mrip/bundle/status_pack.h"

namespace mrip {
namespace {

constexpr std::string_view kParcelMagic = "MRIPPARC";
constexpr std::uint32_t kParcelVersion = 1;
constexpr std::size_t kLongestName = 4096;

std::string encode(const ParcelEntry& entry) {
  std::string header;
  put_text(header, entry.name);
  put(header, entry.tag);
  put(header, entry.size);
  return header;
}

template <class Fill>
void write_parcel(const Path& path, const Fill& fill) {
  AtomicFile file(path);
  ParcelWriter parcel([&](std::string_view bytes) { file.write(bytes); });
  fill(parcel);
  parcel.finish();
  file.commit(false);
}

}  // namespace

ParcelWriter::ParcelWriter(ByteSink sink) : sink_(std::move(sink)) {
  std::string header(kParcelMagic);
  put(header, kParcelVersion);
  sink_(header);
}

void ParcelWriter::add(const ParcelEntry& entry,
                       const std::function<void(const ByteSink&)>& produce) {
  Hasher hasher;
  const auto emit = [&](std::string_view piece) {
    hasher.add(piece);
    sink_(piece);
  };
  emit(encode(entry));
  produce(emit);
  std::string trailer;
  put(trailer, hasher.checksum().value);
  sink_(trailer);
}

void ParcelWriter::add(const std::string& name, std::string_view bytes) {
  add({name, 0, bytes.size()}, [&](const ByteSink& sink) { sink(bytes); });
}

void ParcelWriter::finish() { sink_(std::string(4, '\0')); }

ParcelReader::ParcelReader(const File& source) : source_(source) {
  // A login script on the other side may have printed a greeting first.
  constexpr std::size_t kLongestGreeting = 65536;
  for (std::string start; !start.ends_with(kParcelMagic); start += take(1)) {
    if (start.size() > kLongestGreeting) throw Error("{} is not a parcel", source_.path());
  }
  require_version(source_.path().string(), ByteReader(take(4)).get<std::uint32_t>(),
                  kParcelVersion);
}

std::optional<ParcelEntry> ParcelReader::next() {
  const auto size = ByteReader(take(4)).get<std::uint32_t>();
  if (size > kLongestName) throw Error("{} is damaged", source_.path());
  if (size == 0) return std::nullopt;
  entry_ = {take(size), ByteReader(take(8)).get<std::uint64_t>(),
            ByteReader(take(8)).get<std::uint64_t>()};
  return entry_;
}

void ParcelReader::read(const ByteSink& sink) {
  constexpr std::uint64_t kPiece = 256U << 10U;
  Hasher hasher;
  hasher.add(encode(entry_));
  for (auto left = entry_.size; left > 0; left -= std::min(left, kPiece)) {
    const std::string piece = take(std::min(left, kPiece));
    hasher.add(piece);
    sink(piece);
  }
  if (ByteReader(take(8)).get<std::uint64_t>() != hasher.checksum().value) {
    throw Error("{} in {} fails its checksum", quote(entry_.name), source_.path());
  }
}

std::string ParcelReader::take(std::size_t size) {
  std::string bytes;
  while (bytes.size() < size) {
    const std::string piece = source_.read_some(size - bytes.size());
    if (piece.empty()) throw Error("{} is cut short", source_.path());
    bytes += piece;
  }
  return bytes;
}

void write_inputs_parcel(const Bundle& bundle) {
  write_parcel(bundle.inputs_parcel(), [&](ParcelWriter& parcel) {
    for (const InputFile& input : bundle.campaign().files) {
      const File file = File::open(bundle.inputs() / input.name);
      parcel.add({bundle.relative(file.path()), input.is_executable ? 1U : 0U, file.size()},
                 [&](const ByteSink& sink) { file.read_pieces(0, file.size(), sink); });
    }
  });
}

Path batch_parcel(const BundlePaths& paths, const Batch& batch) {
  return paths.batch_file(batch.number, "parcel");
}

void write_batch_parcel(const Bundle& bundle, const Batch& batch, std::string_view script) {
  const Layout& layout = bundle.layout();
  const Serials of_jobs = layout.serials_of(batch.jobs);
  Positions positions;
  for (const Range range : of_jobs.ranges()) {
    // One pack for each run of jobs, from the first replication that it needs to the last.
    const Serials needed = Serials(range).within(batch.serials);
    if (!needed.empty())
      positions.insert(
          layout.positions_of(Serials({needed.front().value, needed.back().value + 1})));
  }
  for (const Witness& witness : batch.witnesses)
    positions.insert(layout.position_of(witness.serial));
  if (!bundle.campaign().streams.has_statuses) positions = {};
  // The other back ends' settings may name paths and accounts that are nobody else's business.
  Plan plan = bundle.plan();
  plan.campaign.backends.clear();
  plan.ledger.clear();

  const StatusPacks packs(bundle);
  write_parcel(batch_parcel(bundle, batch), [&](ParcelWriter& parcel) {
    parcel.add(bundle.relative(bundle.plan_file()), plan_text(plan));
    parcel.add(bundle.relative(bundle.batch_note(batch.number, "json")), batch_text(batch));
    if (!script.empty()) {
      parcel.add({bundle.relative(bundle.job_script()), 1, script.size()},
                 [&](const ByteSink& sink) { sink(script); });
    }
    for (const Range range : positions.ranges()) {
      const std::uint64_t size = pack_size(range, packs.status({range.begin}).words.size());
      parcel.add({bundle.relative(bundle.statuses() / pack_name(range)), 0, size},
                 [&](const ByteSink& sink) {
                   PackWriter pack(plan.campaign.streams.series.generator, range, sink);
                   for (auto position = range.begin; position < range.end; ++position)
                     pack.add(packs.status({position}).words);
                 });
    }
  });
}

void unpack_parcel(const File& source, const BundlePaths& paths) {
  ParcelReader parcel(source);
  while (const auto entry = parcel.next()) {
    const std::string& name = entry->name;
    if (!stays_inside(name))
      throw Error("{} in {} would lie outside the bundle", quote(name), source.path());
    const Path path = paths.root() / name;
    make_folders(path.parent_path());
    AtomicFile file(path, entry->tag == 1 ? kExecutableMode : kPlainMode);
    parcel.read([&](std::string_view piece) { file.write(piece); });
    file.commit(false);
  }
}

}  // namespace mrip
