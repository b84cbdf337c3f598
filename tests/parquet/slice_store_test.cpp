#include "parquet/read/slice_store.hpp"

#include <gtest/gtest.h>

#include <random>
#include "storage/context.hpp"

namespace ladle::parquet {
namespace {

std::vector<std::string> slices_in(Bundles& bundles) {
  std::vector<std::string> slices;
  for (SliceStore::Bundle& bundle : bundles) {
    uint64_t rows = 0;
    while (!bundle.is_used_up()) {
      const SliceBlock block = bundle.take_block();
      for_each_slice(block.slots, [&](size_t /*slot*/, std::string_view slice) {
        slices.emplace_back(slice);
        return true;
      });
      rows += block.rows;
    }
    EXPECT_EQ(rows, bundle.rows());
  }
  return slices;
}

TEST(SliceStoreTest, GivesBackItsSlicesFromFewBundlesInMemoryAndInScratch) {
  std::mt19937 random(1);
  std::vector<std::string> slices;
  for (size_t i = 0; i < 100'000; ++i) {
    slices.emplace_back(i % 40'000 == 7 ? 300 * kKiB : random() % 40, static_cast<char>(i));
  }
  for (const uint64_t limit : {uint64_t{0}, kMiB, kGiB}) {
    const RunOptions options;
    Context context(options);
    MemoryQuota room{limit};
    SliceStore store(room, context);
    Bundles bundles;
    BundleMaker maker(store, 256, bundles);
    for (const std::string& slice : slices) maker.add(slice);
    maker.finish();

    EXPECT_LT(bundles.size(), 20U);
    EXPECT_LE(room.used(), limit);
    EXPECT_EQ(context.ledger().scratch.total().bytes > 0, limit < kGiB);
    EXPECT_TRUE(slices_in(bundles) == slices);
    bundles.clear();
    EXPECT_EQ(room.used(), 0U);
  }
}

}  // namespace
}  // namespace ladle::parquet
