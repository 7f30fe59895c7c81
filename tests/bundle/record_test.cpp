#include "mrip/bundle/record.h"

#include "mrip/base/numbers/bytes.h"
#include "mrip/bundle/parcel.h"
#include "support/helpers.h"

namespace mrip {
namespace {

class RecordTest : public FolderTest {
 protected:
  /// Three records. `ends_` gets where each ends.
  std::string three_records() {
    RecordWriter writer(path("whole"));
    for (std::uint64_t replication = 0; replication < 3; ++replication) {
      Record record;
      record.replication = {replication};
      std::vector<Content> contents;
      contents.push_back({"stdout", {}, formatted("x {}\n", replication)});
      contents.push_back({"image", File::open(write("image", "pixels")), ""});
      writer.append(record, contents);
      ends_.push_back(size_of_file(path("whole")));
    }
    return read_file(path("whole"), 10000);
  }

  /// What the sound records of these bytes printed.
  std::string sound_output(const std::string& bytes) const {
    RecordReader reader(write("altered", bytes));
    std::string output;
    reader.scan(0, RecordReader::Depth::kEverything, {.sound = [&](Record&& record, std::uint64_t) {
                  output += reader.read(record.at("stdout"));
                  EXPECT_EQ(reader.read(record.at("image")), "pixels");
                }});
    return output;
  }

  std::size_t record_at(std::size_t offset) const {
    return static_cast<std::size_t>(std::ranges::upper_bound(ends_, offset) - ends_.begin());
  }

  const std::string all_output_ = "x 0\nx 1\nx 2\n";
  std::vector<std::size_t> ends_;
};

TEST_F(RecordTest, AFileCutAnywhereKeepsJustItsWholeRecords) {
  const std::string bytes = three_records();
  for (std::size_t size = 0; size <= bytes.size(); ++size) {
    ASSERT_EQ(sound_output(bytes.substr(0, size)), all_output_.substr(0, 4 * record_at(size)))
        << size;
  }
}

TEST_F(RecordTest, AnyWrongBitCostsJustItsOwnRecord) {
  const std::string bytes = three_records();
  for (std::size_t bit = 0; bit < 8 * bytes.size(); ++bit) {
    std::string altered = bytes;
    altered[bit / 8] = static_cast<char>(altered[bit / 8] ^ (1 << (bit % 8)));
    ASSERT_EQ(sound_output(altered), std::string(all_output_).erase(4 * record_at(bit / 8), 4))
        << bit;
  }
}

TEST_F(RecordTest, AScanResumesWhereAFrameWasUnfinished) {
  const std::string bytes = three_records();
  std::vector<std::uint64_t> seen;
  const RecordReader::Visitor visitor{
      .sound = [&](Record&& record, std::uint64_t) { seen.push_back(record.replication.value); },
      .damaged = [](const Record*, std::uint64_t) { ADD_FAILURE(); }};
  std::uint64_t offset = 0;
  for (std::size_t size = 0; size <= bytes.size(); ++size) {
    offset = RecordReader(write("growing", bytes.substr(0, size)))
                 .scan(offset, RecordReader::Depth::kEverything, visitor);
  }
  EXPECT_EQ(seen, (std::vector<std::uint64_t>{0, 1, 2}));
}

TEST_F(RecordTest, ANewerVersionIsRefusedAndNotTakenForDamage) {
  std::string frame = "\x89MRIPREC";
  put<std::uint32_t>(frame, 3);
  put_text(frame, "fields of the future");
  put(frame, Checksum::of(frame).value);
  EXPECT_TRUE(refuses([&] { sound_output(frame); }, "use a newer mrip"));
}

class ParcelTest : public FolderTest {
 protected:
  static std::string parcel_with(const std::string& name) {
    std::string bytes;
    ParcelWriter parcel([&](std::string_view piece) { bytes += piece; });
    parcel.add(name, "contents");
    parcel.finish();
    return bytes;
  }

  void unpack(const std::string& bytes) const {
    unpack_parcel(File::open(write("parcel", bytes)), BundlePaths(path("bundle")));
  }
};

TEST_F(ParcelTest, NeverWritesOutsideTheBundle) {
  for (const std::string& name :
       Strings{"../escaped", "files/../../escaped", path("escaped").string()}) {
    EXPECT_THROW(unpack(parcel_with(name)), Error) << name;
  }
  EXPECT_FALSE(path_exists(path("escaped")));
  EXPECT_THROW(BundlePaths(path("bundle")).place_of_fetched("../x.records"), Error);
}

TEST_F(ParcelTest, DamageLeavesNoFileAndAGreetingDoesNoHarm) {
  const std::string bytes = parcel_with("files/a");
  EXPECT_THROW(unpack(replace_all(bytes, "contents", "contempt")), Error);
  EXPECT_THROW(unpack(bytes.substr(0, bytes.size() - 15)), Error);
  EXPECT_TRUE(list_folder(path("bundle/files")).empty());
  unpack("Welcome to the cluster!\n" + bytes);
  EXPECT_EQ(read_file(path("bundle/files/a"), 100), "contents");
}

}  // namespace
}  // namespace mrip
