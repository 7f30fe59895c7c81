// Each kind of merge by itself, on a few replications whose answers can be worked out by hand.
#include <cmath>

#include "mrip/base/numbers/bytes.h"
#include "mrip/collect/mergers/merger.h"
#include "support/helpers.h"

namespace mrip {
namespace {

class MergerTest : public FolderTest {
 protected:
  struct Run {
    std::string bytes;
    double exposure = 0;
  };

  Merged merge(const Output& output, const std::vector<Run>& runs) {
    remove_tree(path("merged"));
    make_folders(path("merged"));
    const std::vector<Output> outputs{output};
    const MergedFiles files(path("merged"), outputs);
    const auto merger = make_merger(output, files);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      remove_tree(path("record"));
      std::vector<Content> contents;
      contents.push_back({output.file, {}, runs[i].bytes});
      RecordWriter(path("record")).append({}, contents);
      const auto reader = std::make_shared<RecordReader>(path("record"));
      merger->add({i, {reader->record_at(0), reader}, runs[i].exposure});
    }
    return merger->finish();
  }

  std::string merged(const std::string& name) const {
    return read_file(path("merged") / name, UINT32_MAX);
  }

  std::vector<double> doubles_in(const std::string& name) const {
    const std::string bytes = merged(name);
    std::vector<double> numbers(bytes.size() / 8);
    ByteReader(bytes).get_reals(numbers);
    return numbers;
  }

  /// Of the last line of a merged table.
  double last_cell(const std::string& name, std::size_t column) const {
    const std::string line = last_lines(merged(name), 1, "");
    return std::stod(std::string(split(line, ',').at(column)));
  }

  static std::string raw(const std::vector<double>& numbers) {
    std::string bytes;
    put_reals(bytes, numbers);
    return bytes;
  }

  const Settings of_doubles_{{{"type", {"float64"}}}};
};

TEST_F(MergerTest, SumAddsWhateverTheEventsAndKeepsTheirSizesOutOfTheError) {
  merge({"a.raw", Merge::kSum, of_doubles_}, {{raw({1, 10})}, {raw({3, 10})}});
  EXPECT_EQ(doubles_in("a.raw"), (std::vector{4.0, 20.0}));
  EXPECT_EQ(doubles_in("a.stderr.raw"), (std::vector{2.0, 0.0}));
  // Per event, the first cell is 1 in both; the second is expected to have 5 and 15.
  merge({"a.raw", Merge::kSum, of_doubles_}, {{raw({100, 10}), 100}, {raw({300, 10}), 300}});
  EXPECT_EQ(doubles_in("a.raw"), (std::vector{400.0, 20.0}));
  EXPECT_EQ(doubles_in("a.stderr.raw")[0], 0);
  EXPECT_NEAR(doubles_in("a.stderr.raw")[1], 10, 1e-12);
}

// The mean is (1 + 3 * 5) / 4, and its error sqrt(2 * (3^2 + 9 * 1^2)) / 4.
TEST_F(MergerTest, MeanAndTableWeighAlike) {
  merge({"a.raw", Merge::kMean, of_doubles_}, {{raw({1}), 1}, {raw({5}), 3}});
  EXPECT_EQ(doubles_in("a.raw")[0], 4);
  EXPECT_NEAR(doubles_in("a.stderr.raw")[0], 1.5, 1e-14);
  merge({"a.csv", Merge::kTable}, {{"t,y\n0,1\n", 1}, {"t,y\n0,5\n", 3}});
  EXPECT_EQ(last_cell("a.csv", 1), 4);
  EXPECT_NEAR(last_cell("a.csv", 2), 1.5, 1e-14);
}

TEST_F(MergerTest, HistogramAddsCountsAndRefusesOtherBins) {
  merge({"h.csv", Merge::kHistogram}, {{"low,n\n0,10\n", 1000}, {"low,n\n0,12\n", 1000}});
  EXPECT_EQ(merged("h.csv"), "low,n,n_stderr\n0,22,2\n");
  EXPECT_TRUE(refuses(
      [&] {
        merge({"h.csv", Merge::kHistogram}, {{"low,n\n0,1\n"}, {"low,n\n5,2\n"}});
      },
      "bins differ"));
}

TEST_F(MergerTest, TableNamesARowThatOneValueDominates) {
  std::vector<Run> runs;
  runs.reserve(30);
  for (int i = 0; i < 30; ++i)
    runs.push_back({formatted("t,y\n0,{}\n1,{}\n", 10 + i % 3, i == 7 ? 1'000'000 : 10 + i % 7)});
  const Merged found = merge({"a.csv", Merge::kTable}, runs);
  ASSERT_EQ(found.lopsided_rows.size(), 1U);
  EXPECT_EQ(found.lopsided_rows[0].first, "y at t = 1");
  EXPECT_EQ(found.rows_examined, 2U);
}

// Relative errors of a half and of a tenth are 0.5 each, so the pooled one is sqrt(0.25 + 9 * 0.25)
// / 4 / 4.
TEST_F(MergerTest, PoolWeighsMeansAndPropagatesTheirErrors) {
  const auto dose = [](double value, double error) {
    return formatted("1 1 1\n0 1\n0 1\n0 1\n{}\n{}\n", value, error);
  };
  merge({"a.3ddose", Merge::kPool}, {{dose(1, 0.5), 100}, {dose(5, 0.1), 300}});
  const std::string text = merged("a.3ddose");
  const auto words = split_words(text);
  EXPECT_NEAR(std::stod(std::string(words.at(9))), 4, 1e-6);
  EXPECT_NEAR(std::stod(std::string(words.at(10))), std::sqrt(2.5) / 16, 1e-6);
}

TEST_F(MergerTest, ConcatNumbersTheRows) {
  merge({"e.csv", Merge::kConcat}, {{"x,y\n1,2\n3,4\n"}, {""}, {"x,y\n5,6\n"}});
  EXPECT_EQ(merged("e.csv"), "replication,x,y\n0,1,2\n0,3,4\n2,5,6\n");
}

TEST_F(MergerTest, KeepGivesEachFileBack) {
  merge({"a.bin", Merge::kKeep}, {{"one"}, {"two"}});
  EXPECT_EQ(merged("replication-0/a.bin") + merged("replication-1/a.bin"), "onetwo");
}

TEST_F(MergerTest, CommandGetsTheFilesInOrderAndInBatches) {
  const Settings settings{
      {{"command", {"sh", "-c", R"(cat "$@" >"$0")", "{output}", "{inputs}"}}, {"batch", {"2"}}}};
  merge({"a.txt", Merge::kCommand, settings}, {{"a"}, {"b"}, {"c"}, {"d"}, {"e"}});
  EXPECT_EQ(merged("a.txt"), "abcde");
}

TEST(Accumulator, GoesOnFromASavedStateWithTheSameBitsAndRefusesADamagedOne) {
  for (const Measure measure : {Measure::kTotal, Measure::kMean}) {
    const Accumulator::Options options{.measure = measure, .keeps_extremes = true};
    Accumulator whole(2, options);
    std::string saved = whole.save();
    for (const double exposure : {2.0, 2.0, 7.0, 0.5}) {
      Accumulator resumed(2, options);
      resumed.restore(saved);
      for (Accumulator* sums : {&whole, &resumed}) {
        sums->begin(exposure);
        sums->add(0, std::array{1 / exposure, exposure * exposure});
      }
      saved = resumed.save();
    }
    EXPECT_EQ(saved, whole.save());
    saved[20] ^= 1;
    EXPECT_THROW(whole.restore(saved), Error);
  }
}

}  // namespace
}  // namespace mrip
