#include "jobs/record_lookup.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "base/url.hpp"
#include "formats/parquet/row_text.hpp"
#include "formats/parquet/table.hpp"
#include "jobs/planner.hpp"
#include "readers/input_list.hpp"

namespace ladle {
namespace {

/// Each takes a descriptor, and up to a megabyte of pages.
constexpr size_t kMostOpenIndexes = 16;

/// So that a later change of the working folder does no harm.
Inputs absolute_files(Inputs files) {
  for (std::filesystem::path& file : files) {
    if (is_url(file)) continue;
    const std::optional<FileStatus> status = FileStatus::of(file);
    if (file == "-" || (status && !status->is_regular() && !S_ISBLK(status->mode))) {
      throw UsageError(printable(file.native()) + " can be read only once; open a file");
    }
    file = std::filesystem::absolute(file);
  }
  return files;
}

class Collector final : public RecordSink {
 public:
  Collector(GrowingBytes& bytes, const Layout& layout) : bytes_(bytes) {
    if (layout.table) text_.emplace(layout.table->schema());
  }

  void write(uint64_t /*position*/, std::string_view fragment, bool last) override {
    if (text_) {  // The reader passes on each row whole.
      line_.clear();
      text_->append_json(fragment, line_);
      fragment = line_;
    }
    bytes_.append(fragment);
    if (last) borders_.push_back(bytes_.size());
  }

  void clear() {
    bytes_.clear();
    borders_ = {0};
  }

  std::string_view record(size_t number) const {
    return bytes_.view().substr(borders_[number], borders_[number + 1] - borders_[number]);
  }

 private:
  GrowingBytes& bytes_;
  std::vector<size_t> borders_;
  std::optional<parquet::RowText> text_;
  std::string line_;
};

}  // namespace

RecordLookup::RecordLookup(const Inputs& named, const InputOptions& options, FileSystem& system)
    : context_(options, system),
      inputs_(absolute_files(list_inputs(named, options, {.gives_records = true}, context_))),
      population_(inputs_, options, context_),
      size_(prepare()) {}

uint64_t RecordLookup::prepare() {
  const Needs needs{Needs::Reading::positions, Needs::Counting::required};
  Plan plan =
      plan_job(population_, needs, {.save_index = population_.setting().options.save_index});
  // Reading ahead would decode files that hold none of the positions.
  for (ReadPlan& read : plan.reads) read.reading_lanes = 1;
  population_.prepare(std::move(plan.reads));
  for (size_t i = 0; i < inputs_.size(); ++i) {
    RecordReader& reader = *population_.readers()[i];
    if (i < kMostOpenIndexes) reader.keep_index_open();
    if (reader.facts().can_fetch) continue;
    context_.note_about(name_of_location(inputs_[i]),
                        "each lookup decodes all of this file; to seek, it must be gzip or zstd, "
                        "and indexed, as by save_index=True");
  }
  return population_.counted_records().value();
}

std::vector<std::pair<std::string, uint64_t>> RecordLookup::remote_versions() const {
  std::vector<std::pair<std::string, uint64_t>> versions;
  for (size_t i = 0; i < inputs_.size(); ++i) {
    if (!is_url(inputs_[i])) continue;
    versions.emplace_back(name_of_location(inputs_[i]), population_.readers()[i]->facts().tag);
  }
  return versions;
}

std::string RecordLookup::header() const {
  std::string header;
  population_.header().replay([&](std::string_view bytes) { header += bytes; });
  return header;
}

std::vector<std::string_view> RecordLookup::take(std::span<const uint64_t> positions) {
  context_.forget_cancel();
  std::vector<uint64_t> distinct(positions.begin(), positions.end());
  std::ranges::sort(distinct);
  distinct.resize(without_repeats(distinct).size());

  Collector collector(bytes_, population_.header().layout());
  const auto fetch = [&] {
    if (!is_prepared_ && prepare() != size_) throw_changed(population_.name());
    is_prepared_ = true;
    collector.clear();
    ListCursor cursor(distinct, density_of(distinct.size(), size_));
    population_.take(cursor, collector);
  };
  population_.retry_without_bad_indexes(fetch, [this] {
    is_prepared_ = false;
    return true;
  });

  std::vector<std::string_view> records;
  records.reserve(positions.size());
  for (const uint64_t position : positions) {
    const auto found = std::ranges::lower_bound(distinct, position);
    records.push_back(collector.record(static_cast<size_t>(found - distinct.begin())));
  }
  return records;
}

}  // namespace ladle
