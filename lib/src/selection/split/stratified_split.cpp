// Each group, in random order, is cut into its parts' shares.

#include <algorithm>
#include <array>
#include <utility>

#include "selection/groups/grouping.hpp"
#include "selection/split/apportioner.hpp"
#include "selection/split/splitter.hpp"
#include "spill/spool_reader.hpp"

namespace ladle {
namespace {

/// A record's label is its position times the number of parts, plus its part. Sorted, the labels
/// give the parts in input order. A record that is skipped has none.
class StratifiedSplitter final : public Splitter {
 public:
  StratifiedSplitter(const std::string& column, const PartSizes& sizes)
      : column_{column}, sizes_(sizes) {}

  Needs needs() const override { return {.reading = Needs::Reading::columns, .reads_twice = true}; }

  bool choose(const SelectionContext& selection) override {
    Context& context = selection.context();
    Grouping grouping(context, context.memory(budget::strata::kGrouping), std::nullopt);
    WordReader words({selection.seed, Purpose::ranks});
    const auto enter = [&](uint64_t position, std::string_view /*record*/,
                           const RowValues& values) {
      const uint64_t word = words();
      if (values.is_skipped()) return;
      // Salted, so that which groups round up changes with the seed.
      grouping.add({values.value.salted(selection.seed, kSalt), values.value.low},
                   {word >> 1, position});
    };
    selection.population.scan_columns(column_, enter);
    selection.end_stage(&Timings::count);
    selection.report.external_sort = grouping.has_spilled();
    labels_.emplace(sorted_labels(std::move(grouping), selection));
    LabelledOnly labelled(*this, selection.selected);
    deliver_all(selection, labelled);
    labels_.reset();
    return true;
  }

  size_t next_part() override {
    const uint64_t label = labels_->peek_below(~uint64_t{0}).front();
    labels_->skip(1);
    return label % sizes_.parts();
  }

 private:
  class LabelledOnly final : public RecordSink {
   public:
    LabelledOnly(StratifiedSplitter& splitter, RecordSink& next)
        : splitter_(splitter), next_(next) {}

    void write(uint64_t position, std::string_view fragment, bool last) override {
      if (!std::exchange(is_open_, !last)) has_label_ = splitter_.is_next(position);
      if (has_label_) next_.write(position, fragment, last);
    }

   private:
    StratifiedSplitter& splitter_;
    RecordSink& next_;
    bool is_open_ = false;
    bool has_label_ = false;
  };

  bool is_next(uint64_t position) {
    return !labels_->peek_below((position + 1) * sizes_.parts()).empty();
  }

  Positions sorted_labels(Grouping&& grouping, const SelectionContext& selection) const {
    Context& context = selection.context();
    SortingBuffer<uint64_t> labels(context, context.memory(budget::strata::kLabels));
    // A group's positions wait here until it is settled.
    Spool ranked(context, context.memory(budget::strata::kRanked));
    const Population& population = selection.population;
    Apportioner apportioner(
        sizes_.of(population.counted_records().value() - population.skipped_records()),
        sizes_.are_folds(), selection.seed,
        [&](uint64_t first, const Sizes& shares) { label_group(ranked, first, shares, labels); });
    std::move(grouping).drain([&](const Spool& members) {
      for (SpoolReader in_order(members); !in_order.at_end();) {
        ranked.append_value(in_order.take_value<Member>().payload);
      }
      apportioner.add(members.size() / sizeof(Member));
    });
    return std::move(labels).sorted();
  }

  /// The group's positions lie in `ranked` from number `first` on.
  static void label_group(const Spool& ranked, uint64_t first, const Sizes& shares,
                          SortingBuffer<uint64_t>& labels) {
    std::array<uint64_t, 512> positions;
    for (size_t part = 0; part < shares.size(); ++part) {
      for (uint64_t done = 0; done < shares[part]; done += positions.size()) {
        const auto batch =
            std::span(positions).first(std::min<uint64_t>(positions.size(), shares[part] - done));
        ranked.read_at((first + done) * sizeof(uint64_t),
                       {reinterpret_cast<char*>(batch.data()), batch.size_bytes()});
        for (const uint64_t position : batch) labels.push(position * shares.size() + part);
      }
      first += shares[part];
    }
  }

  ColumnNames column_;
  const PartSizes& sizes_;
  std::optional<StreamCursor> labels_;
};

}  // namespace

std::unique_ptr<Splitter> stratified_splitter(const std::string& column, const PartSizes& sizes) {
  return std::make_unique<StratifiedSplitter>(column, sizes);
}

}  // namespace ladle
